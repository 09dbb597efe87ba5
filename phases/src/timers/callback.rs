//! A timer's callback: two kinds of closure behind one pointer, to keep a timer small.

pub(super) type TimerCallback = Box<dyn Fire>;

/// A timer is called in one of these ways only, as its mode says.
pub(super) trait Fire {
    fn once(self: Box<Self>);
    fn again(&mut self);
}

pub(super) struct Once<F>(pub F);
pub(super) struct Again<F>(pub F);

impl<F: FnOnce()> Fire for Once<F> {
    fn once(self: Box<Self>) {
        self.0();
    }

    fn again(&mut self) {
        unreachable!("a plain timeout runs once");
    }
}

impl<F: FnMut()> Fire for Again<F> {
    fn once(mut self: Box<Self>) {
        self.0();
    }

    fn again(&mut self) {
        self.0();
    }
}
