//! A program with three faults, and the layer that points to each one's line.

use std::time::Duration;

use phaseloop::trace::Diagnostics;
use phaseloop::{Promise, set_interval, set_timeout, spawn};
use tracing_subscriber::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let diagnostics = Diagnostics::builder().answer_sigusr1(true).build()?;
    let handle = diagnostics.handle();
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(diagnostics))?;

    phaseloop::run(|| {
        // This blocks the loop.
        set_timeout(Duration::from_millis(10), || std::thread::sleep(Duration::from_millis(80)));

        // This would keep it running for ever.
        let heartbeat = set_interval(Duration::from_secs(60), |_| {});
        set_timeout(Duration::from_millis(200), move || {
            eprint!("{}", handle.why_running());
            heartbeat.clear();
        });

        // And this never finishes, as nothing resolves the promise.
        let (ready, _resolver) = Promise::<()>::with_resolvers();
        spawn(async move {
            let _ = ready.await;
            println!("ready");
        });
    })?;
    Ok(())
}
