//! `set_timeout(0)` against `set_immediate`, on thousands of fresh loops and the real clock.

use std::cell::OnceCell;
use std::rc::Rc;
use std::time::Duration;

use phaseloop::{Error, EventLoop, set_immediate, set_timeout};

const ROUNDS: usize = 2000;
/// No real script ends the instant it has set its timer.
const REST_OF_THE_SCRIPT: Duration = Duration::from_micros(100);

type Winner = Rc<OnceCell<&'static str>>;

fn start_race(winner: Winner) {
    let finish = |name| {
        let winner = winner.clone();
        move || _ = winner.set(name)
    };
    set_timeout(Duration::ZERO, finish("timeout"));
    set_immediate(finish("immediate"));
    EventLoop::current().busy_wait(REST_OF_THE_SCRIPT);
}

fn in_an_io_callback(winner: Winner) {
    phaseloop::fs::metadata(".", move |_| start_race(winner));
}

fn count_winners(place: &str, script: fn(Winner)) -> Result<(), Error> {
    let mut timeouts = 0;
    for _ in 0..ROUNDS {
        let winner = Winner::default();
        phaseloop::run(|| script(winner.clone()))?;
        timeouts += usize::from(winner.get() == Some(&"timeout"));
    }
    println!("{place:<14} timeout first: {timeouts}  immediate first: {}", ROUNDS - timeouts);
    Ok(())
}

fn main() -> Result<(), Error> {
    println!("{ROUNDS} fresh loops each; {REST_OF_THE_SCRIPT:?} of work follows the two calls.\n");
    count_winners("main script", start_race)?;
    count_winners("I/O callback", in_an_io_callback)?;
    println!(
        "
After the script a timer pass comes before the first check phase. A delay of 0 means 1 ms on a
clock of whole milliseconds, so the timeout wins just when that clock ticked over in between.

A callback of the poll phase is followed by the check phase, and timers come last in an
iteration, so there the immediate wins however overdue the timeout is."
    );
    Ok(())
}
