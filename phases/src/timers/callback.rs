//! A timer's callback: two kinds of closure behind one pointer, to keep a timer small.

pub(super) type TimerCallback = Box<dyn TimerFn>;

/// A timer's mode decides which one of these methods is called.
pub(super) trait TimerFn {
    fn run_once(self: Box<Self>);
    fn run_repeating(&mut self);
}

pub(super) struct Once<F>(pub F);
pub(super) struct Repeating<F>(pub F);

impl<F: FnOnce()> TimerFn for Once<F> {
    fn run_once(self: Box<Self>) {
        self.0();
    }

    fn run_repeating(&mut self) {
        unreachable!("a plain timeout runs once");
    }
}

impl<F: FnMut()> TimerFn for Repeating<F> {
    fn run_once(mut self: Box<Self>) {
        self.0();
    }

    fn run_repeating(&mut self) {
        self.0();
    }
}
