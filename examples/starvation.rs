//! A chain of ticks holds up I/O for as long as it lasts. A chain of immediates does not.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use phaseloop::{Error, EventLoop, next_tick, set_immediate};

const LINKS: u32 = 300;
const WORK_PER_LINK: Duration = Duration::from_millis(1);

type Schedule = fn(Box<dyn FnOnce()>);

fn extend_chain(schedule: Schedule, links_done: Rc<Cell<u32>>) {
    schedule(Box::new(move || {
        EventLoop::current().busy_wait(WORK_PER_LINK);
        links_done.update(|done| done + 1);
        if links_done.get() < LINKS {
            extend_chain(schedule, links_done);
        }
    }));
}

fn io_beside_a_chain_of(name: &'static str, schedule: Schedule) -> Result<(), Error> {
    phaseloop::run(|| {
        let links_done = Rc::new(Cell::new(0));
        extend_chain(schedule, links_done.clone());
        phaseloop::fs::metadata(".", move |_| {
            let (done, waited) = (links_done.get(), EventLoop::current().now().as_millis());
            println!("{name:<10}  I/O served after {done:>3} of {LINKS} links, {waited:>3} ms");
        });
    })
}

fn main() -> Result<(), Error> {
    io_beside_a_chain_of("ticks", |link| next_tick(link))?;
    io_beside_a_chain_of("immediates", |link| _ = set_immediate(link))?;
    println!("\nThe loop moves on only when the tick queue is empty, new ticks included.");
    println!("An immediate set by an immediate waits an iteration, so a poll comes between them.");
    Ok(())
}
