//! The actions of a simulated user, who waits until the page is quiet before each one.

use std::cell::RefMut;
use std::collections::VecDeque;
use std::time::Duration;

use super::Browser;
use super::tasks::{Task, TaskSource};

/// A page that still has work counts as quiet once it has printed nothing for this long.
const QUIET_AFTER: Duration = Duration::from_millis(300);
/// The user acts after this long even if the page keeps printing.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct UserInput {
    actions: VecDeque<Task>,
    last_action: Duration,
    last_output: Duration,
}

impl Browser {
    fn user_input(&self) -> RefMut<'_, UserInput> {
        self.state.user_input.borrow_mut()
    }

    pub(super) fn begin_waiting_for_quiet(&self) {
        let (input, now) = (&mut *self.user_input(), self.now());
        (input.last_action, input.last_output) = (now, now);
    }

    pub(super) fn has_user_actions(&self) -> bool {
        !self.user_input().actions.is_empty()
    }

    pub(super) fn user_action_due(&self) -> Option<Duration> {
        if !self.has_user_actions() {
            return None;
        }
        if self.is_done() {
            return Some(Duration::ZERO);
        }
        let input = self.user_input();
        Some((input.last_output + QUIET_AFTER).min(input.last_action + LONGEST_WAIT))
    }

    pub(super) fn queue_action_if_quiet(&self) {
        if self.user_action_due().is_some_and(|due| due <= self.now()) {
            self.begin_waiting_for_quiet();
            let action = self.user_input().actions.pop_front();
            action.into_iter().for_each(|action| self.enqueue(action));
        }
    }

    /// Adds a user's action. It becomes a task once the page is quiet after the previous action.
    #[track_caller]
    pub fn when_quiet(&self, kind: &'static str, action: impl FnOnce() + 'static) {
        let task = self.new_task(TaskSource::UserInput, kind, None, action);
        self.user_input().actions.push_back(task);
    }

    /// The page has printed something, so it is not quiet yet.
    pub fn note_output(&self) {
        self.user_input().last_output = self.now();
    }
}
