use std::cell::RefCell;
use std::time::Duration;

use phaseloop::EventLoop;

thread_local! {
    static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub const MS: Duration = Duration::from_millis(1);

pub fn log(entry: impl ToString) {
    LOG.with_borrow_mut(|log| log.push(entry.to_string()));
}

pub fn logged() -> String {
    LOG.take().join(", ")
}

/// What `main` logs on the virtual clock.
pub fn simulate(main: impl FnOnce()) -> String {
    EventLoop::simulated().run_main(main).unwrap();
    logged()
}

pub struct LogOnDrop(pub &'static str);

impl Drop for LogOnDrop {
    fn drop(&mut self) {
        log(self.0);
    }
}
