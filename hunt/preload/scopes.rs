//! Tells which test a point belongs to, from the files and tests that a runner's hook has opened.

use crate::loop_thread::LoopThread;
use crate::node::addon::OwnerSource;
use crate::protocol::{COMMAND, Kind, MILLISECOND, RunMemory, Scope, TEST_START};
use crate::sites::Origin;
use crate::spawn::Parent;

pub struct Scopes {
    parent: Parent,
    /// Each with its parent, in the order they were entered.
    open: Vec<(Scope, Scope)>,
    /// The one open scope with none open inside it, unless tests run concurrently.
    only: Option<Scope>,
    pub owner_source: Option<OwnerSource>,
    /// Since the latest test began.
    pub located_readings: u64,
}

impl Scopes {
    pub fn new(parent: Parent) -> Self {
        Self { parent, open: Vec::new(), only: None, owner_source: None, located_readings: 0 }
    }

    /// The file or test that has started this thread.
    pub fn inherited(&self) -> Scope {
        self.parent.scope
    }

    /// Whether no more than a file is open.
    pub fn is_outside_tests(&self) -> bool {
        self.open.len() <= 1
    }

    pub fn inherited_thread(&self) -> Option<u64> {
        (self.parent.scope != COMMAND).then_some(self.parent.scope_thread)
    }

    /// While one test runs, all work is its own, even in a server that was started before it. Among
    /// concurrent tests the `likely` one decides, and work that belongs to none of them is the file's.
    pub fn owner(&self, memory: &RunMemory, likely: impl FnOnce() -> Scope) -> Scope {
        if let Some(thread) = self.inherited_thread() {
            return memory.open_scope(thread).unwrap_or(self.parent.scope);
        }
        let Some(&(outermost, _)) = self.open.first() else { return COMMAND };
        let is_open = |scope: &Scope| self.open.iter().any(|(open, _)| open == scope);
        self.only.or_else(|| Some(likely()).filter(is_open)).unwrap_or(outermost)
    }

    /// The test whose async context is current. A script has called Node or an addon.
    pub unsafe fn ask_hook(&self) -> Option<Scope> {
        // SAFETY: the caller vouches for the place.
        unsafe { self.owner_source?.call() }.filter(|&scope| scope != COMMAND)
    }

    fn update(&mut self, memory: &RunMemory, thread: u64) {
        let is_chain = self.open.windows(2).all(|pair| pair[1].1 == pair[0].0);
        self.only = self.open.last().filter(|_| is_chain).map(|&(scope, _)| scope);
        memory.set_open_scope(thread, self.only.unwrap_or(COMMAND));
    }
}

impl LoopThread {
    pub fn enter_scope(&mut self, scope: Scope, parent: Scope) {
        self.scopes.open.push((scope, parent));
        self.scopes.update(self.process.memory, self.number);
        self.scopes.located_readings = 0;
        let origin = Origin { scope, ..Origin::default() };
        if self.scopes.only.is_some() {
            // A test starts on a whole millisecond, so that it runs alike whatever came before it.
            self.process.memory.now.raise_to((self.now() / MILLISECOND + 1) * MILLISECOND);
            self.yield_if_time_is_up();
            self.names.enter_callback(origin);
        }
        let key = self.next_occurrence(Kind::TimerPass, TEST_START, origin);
        self.names.anchor_at(key, scope);
        self.stall_at(Kind::TimerPass, key, TEST_START, origin);
    }

    pub fn leave_scope(&mut self, scope: Scope) {
        self.scopes.open.retain(|&(open, _)| open != scope);
        self.scopes.update(self.process.memory, self.number);
        if self.origin_of_anchor().scope != self.names.anchor_scope {
            let key =
                self.next_occurrence(Kind::TimerPass, "end", Origin { scope, ..Origin::default() });
            self.names.anchor_at(key, self.origin_of_anchor().scope);
        }
    }
}
