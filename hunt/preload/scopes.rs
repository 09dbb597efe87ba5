//! Tells which test a point belongs to, from the files and tests that a runner's hook has opened.

use crate::loop_thread::LoopThread;
use crate::node::addon::OwnerSource;
use crate::protocol::{COMMAND, Key, Kind, MILLISECOND, RunMemory, Scope, TEST_START, costs};
use crate::sites::Origin;
use crate::spawn::Parent;
use crate::work;

pub struct Scopes {
    parent: Parent,
    /// Each with its parent, in the order they were entered.
    open: Vec<(Scope, Scope)>,
    /// The one open scope with none open inside it, unless tests run concurrently.
    only: Option<Scope>,
    pub owner_source: Option<OwnerSource>,
    /// Since the latest test began.
    pub located_readings: u64,
    /// The value of `TZ` that was last reported.
    zone: Option<String>,
}

impl Scopes {
    pub fn new(parent: Parent) -> Self {
        Self {
            parent,
            open: Vec::new(),
            only: None,
            owner_source: None,
            located_readings: 0,
            zone: None,
        }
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
        self.readings.reset();
        self.names.sites.has_entry_of_scope = false;
        let origin = Origin { scope, ..Origin::default() };
        if self.scopes.only.is_some() {
            // A test starts on a whole millisecond, so that it runs alike whatever came before it.
            self.process.memory.now.raise_to((self.now() / MILLISECOND + 1) * MILLISECOND);
            self.yield_if_time_is_up();
            self.names.enter_callback(origin);
            self.readings.has_planned_work = false;
        }
        let key = self.next_occurrence(Kind::TimerPass, TEST_START, origin);
        self.names.anchor_at(key, scope);
        self.stall_at(Kind::TimerPass, key, TEST_START, origin);
        self.set_planned_date(scope);
    }

    /// mocha enters a file twice, and only the first time counts.
    fn set_planned_date(&self, scope: Scope) {
        let (memory, key) = (self.process.memory, Key::of_date(scope));
        if let Some(date) = work::planned(memory, key).filter(|_| !memory.is_member(key.exact)) {
            memory.set_member(key.exact, true);
            memory
                .date_base
                .set(date + costs::TICK_OFFSET - self.now() / MILLISECOND * MILLISECOND);
        }
    }

    /// A script may set its own time zone, so this is looked up as it reads the date.
    pub fn report_zone(&mut self) {
        let zone = std::env::var("TZ").ok();
        if let Some(name) = zone.filter(|name| Some(name) != self.scopes.zone.as_ref()) {
            let json =
                format!(r#"{{"type":"zone","name":{:?}}}"#, name.escape_default().to_string());
            work::report(self.process.memory, self.number, json);
            self.scopes.zone = Some(name);
        }
    }

    /// A script has called the addon, to say that it draws a random number.
    pub unsafe fn report_draw(&mut self) {
        // SAFETY: the caller vouches for the place.
        let Origin { scope, logged, .. } = unsafe { self.capture_stack() }.origin;
        let json = format!(r#"{{"type":"draw","id":{scope},"site":{}}}"#, logged.caller);
        work::report(self.process.memory, self.number, json);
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
