//! A lost update between two async file operations: found, replayed and fixed.
//!
//! The second visit starts 2 ms after the first, which is nearly always enough for the first to
//! finish.

use std::io;
use std::time::Duration;

use phaseloop::explore::{self, Explorer, Log};
use phaseloop::fs::promises as fs;
use phaseloop::{sleep, try_spawn};

/// Explored runs write to an overlay, so this file is never made.
const COUNTER: &str = "visits.txt";
const GAP: Duration = Duration::from_millis(2);

async fn count_visit() -> io::Result<()> {
    let visits: u32 = fs::read_to_string(COUNTER).await?.parse().unwrap_or(0);
    fs::write(COUNTER, (visits + 1).to_string()).await
}

async fn overlapping_visits() -> io::Result<()> {
    let first = try_spawn(count_visit());
    sleep(GAP).await;
    count_visit().await?;
    first.await
}

async fn visits_in_turn() -> io::Result<()> {
    let first = try_spawn(count_visit());
    sleep(GAP).await;
    first.await?; // The fix: read only when the earlier update has been written.
    count_visit().await
}

fn script(visits: impl Future<Output = io::Result<()>> + 'static, log: Log) {
    try_spawn(async move {
        fs::write(COUNTER, "0").await?;
        visits.await?;
        log.line(format!("visits: {}", fs::read_to_string(COUNTER).await?));
        io::Result::Ok(())
    });
}

fn main() -> Result<(), explore::TokenError> {
    let buggy = |log| script(overlapping_visits(), log);
    let report = Explorer::new().explore(buggy);
    println!("Found: {report}");

    for lost in report.outcomes().iter().filter(|outcome| outcome.output() != "visits: 2\n") {
        println!("Replayed: {}", explore::replay(lost.replay_token(), buggy)?.output());
    }

    let report = Explorer::new().explore(|log| script(visits_in_turn(), log));
    println!("Fixed: {report}");
    report.assert_success();
    Ok(())
}
