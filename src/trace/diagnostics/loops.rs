//! The loops of all threads.

use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use super::loop_state::LoopState;
use super::report::Report;

const ENDED_LOOPS_KEPT: usize = 16;

thread_local! {
    /// Identifies a thread by its address. A weak reference to it shows when the thread has ended.
    static THIS_THREAD: Arc<()> = Arc::new(());
}

#[derive(Default)]
pub(super) struct Loops {
    threads: Vec<Thread>,
    has_had_several: bool,
}

struct Thread {
    token: Weak<()>,
    name: String,
    state: LoopState,
}

impl Loops {
    fn current(&self) -> Option<usize> {
        let token = THIS_THREAD.try_with(Arc::as_ptr).ok()?;
        self.threads.iter().position(|thread| thread.token.as_ptr() == token)
    }

    /// Starts to watch a loop on this thread, unless one is running there.
    pub fn ensure_current(&mut self, blocked_after: Duration, stalled_after: Duration) {
        match self.current() {
            Some(index) if !self.threads[index].state.has_ended() => return,
            Some(index) => drop(self.threads.remove(index)),
            None => {}
        }
        let Ok(token) = THIS_THREAD.try_with(Arc::downgrade) else { return };
        let is_gone = |thread: &Thread| thread.token.strong_count() == 0;
        if self.threads.iter().filter(|thread| is_gone(thread)).count() >= ENDED_LOOPS_KEPT {
            self.threads.retain(|thread| !is_gone(thread));
        }
        self.has_had_several |= !self.threads.is_empty();
        let this = thread::current();
        let name = this.name().map_or_else(|| format!("{:?}", this.id()), str::to_owned);
        let state = LoopState::new(blocked_after, stalled_after);
        self.threads.push(Thread { token, name, state });
    }

    pub fn with_current(&mut self, action: impl FnOnce(&mut LoopState, &mut Report)) -> String {
        let mut text = String::new();
        if let Some(index) = self.current() {
            let Thread { name, state, .. } = &mut self.threads[index];
            let thread = self.has_had_several.then_some(name.as_str());
            action(state, &mut Report { text: &mut text, thread });
        }
        text
    }

    pub fn with_each(&mut self, mut action: impl FnMut(&mut LoopState, &mut Report)) -> String {
        let mut text = String::new();
        for Thread { token, name, state } in &mut self.threads {
            if token.strong_count() == 0 {
                state.end_with_thread();
            }
            let thread = self.has_had_several.then_some(name.as_str());
            action(state, &mut Report { text: &mut text, thread });
        }
        text
    }

    pub fn iter(&self) -> impl Iterator<Item = &LoopState> {
        self.threads.iter().map(|thread| &thread.state)
    }
}
