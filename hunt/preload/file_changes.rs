//! The points at which a loop can stall before it changes a file that another thread could be using.

use std::ffi::c_char;

use crate::libc;
use crate::loop_thread::LoopThread;
use crate::protocol::Kind;

impl LoopThread {
    /// Only Node or an addon may be the caller, and `path` is a C string.
    pub unsafe fn stall_before_change(&mut self, operation: &str, path: *const c_char) {
        if self.turns.is_only_thread() {
            return;
        }
        // SAFETY: the caller vouches for the place and the path.
        let (origin, path) = unsafe { (self.capture_stack().origin, libc::text_at(path)) };
        if origin.site.is_set() {
            let key = self.next_occurrence(Kind::FileChange, operation, origin);
            let lateness = self.reach(Kind::FileChange, key, (operation, path), origin);
            lateness.inspect(|lateness| self.sleep_until(self.now() + lateness.amount));
        }
    }
}
