//! Names the points at which something could be late, logs them, and looks them up in the plan.
//!
//! A point that the script starts is named by its call site and its occurrence there. A point that
//! has no call site, such as a timer pass, is counted from the last one that had. So unrelated
//! activity, like a new log line, does not rename a point. Occurrences are counted for each test,
//! so other tests do not either.

use crate::loop_thread::LoopThread;
use crate::protocol::{COMMAND, Event, Key, Kind, Lateness, Point, Scope, SiteIds, costs, hash};
use crate::sites::{Origin, Sites, Stack};

pub struct Names {
    pub sites: Sites,
    /// Stands in for a test where none is known: the script on the command line, and later the test
    /// file that was last seen on a stack.
    script: Key,
    /// Of the pool job or socket event whose callback is running.
    pub callback_origin: Origin,
    last_user_site: u64,
    /// The last point of the user's code, and how many points of each series have followed it.
    anchor: Key,
    pub anchor_scope: Scope,
    since_anchor: [u64; 4],
}

/// The points that are counted from an anchor, each apart from the others.
#[derive(Clone, Copy)]
pub enum Series {
    TimerPass,
    Message,
    Date,
    Monotonic,
}

impl Names {
    pub fn new(script: Key, started_at: SiteIds) -> Self {
        Self {
            sites: Sites::default(),
            script,
            callback_origin: Origin::default(),
            last_user_site: started_at.user,
            anchor: Key::default(),
            anchor_scope: COMMAND,
            since_anchor: Default::default(),
        }
    }

    pub fn anchor_at(&mut self, key: Key, scope: Scope) {
        (self.anchor, self.anchor_scope, self.since_anchor) = (key, scope, Default::default());
    }

    pub fn count_since_anchor(&self, series: Series) -> u64 {
        self.since_anchor[series as usize]
    }

    pub fn next_in(&mut self, series: Series) -> Key {
        self.since_anchor[series as usize] += 1;
        self.anchor.with(series as u64).with(self.since_anchor[series as usize])
    }

    /// From now on, a point whose stack lacks the script's frames inherits them from `origin`.
    pub fn enter_callback(&mut self, origin: Origin) {
        self.callback_origin = origin;
    }

    pub fn origin_of(&mut self, stack: Stack) -> Origin {
        if let Some(file) = stack.test_file {
            self.script = Key::default().with(file);
        }
        let or = |own: Key, inherited: Key| if own.is_set() { own } else { inherited };
        let origin = Origin {
            site: or(stack.origin.site, self.callback_origin.site),
            user_site: or(stack.origin.user_site, self.callback_origin.user_site),
            logged: stack.origin.logged.or(self.callback_origin.logged),
            ..stack.origin
        };
        if origin.logged.user != 0 {
            self.last_user_site = origin.logged.user;
        }
        origin
    }
}

impl LoopThread {
    /// Only Node or an addon may be the caller, and not V8 itself.
    pub unsafe fn capture_stack(&mut self) -> Stack {
        // SAFETY: the caller vouches for the place.
        let mut stack =
            self.unmeasured(|thread| unsafe { thread.names.sites.capture(thread.process) });
        // SAFETY: a stack could be walked, so a script has called Node or an addon.
        let by_context = || stack.has_frames.then(|| unsafe { self.scopes.ask_hook() })?;
        let likely = || by_context().unwrap_or(self.names.callback_origin.scope);
        stack.origin.scope = self.scopes.owner(self.process.memory, likely);
        stack
    }

    /// Who is calling Node right now. The same holds for the caller.
    pub unsafe fn capture_origin(&mut self) -> Origin {
        // SAFETY: the caller vouches for the place.
        let stack = unsafe { self.capture_stack() };
        self.names.origin_of(stack)
    }

    /// For a point that has no call site, in work that `scope` has started.
    pub fn origin_in(&self, scope: Scope) -> Origin {
        Origin { scope: self.scopes.owner(self.process.memory, || scope), ..Origin::default() }
    }

    /// For a point that is counted from the anchor.
    pub fn origin_of_anchor(&self) -> Origin {
        self.origin_in(self.names.anchor_scope)
    }

    pub fn next_occurrence(&self, kind: Kind, operation: &str, origin: Origin) -> Key {
        let start = match origin.scope {
            COMMAND => self.names.script,
            scope => Key::default().with(scope),
        };
        let class = start.with(kind as u64).with(hash(operation));
        self.process.memory.next_occurrence(class.join(origin.site).join(origin.user_site))
    }

    /// The same, and a point of the user's code becomes the anchor.
    pub fn name_by_origin(&mut self, kind: Kind, operation: &str, origin: Origin) -> Key {
        let key = self.next_occurrence(kind, operation, origin);
        if origin.user_site.is_set() {
            self.names.anchor_at(key, origin.scope);
        }
        key
    }

    /// Logs a point, and returns what the plan does there.
    pub fn reach(
        &mut self,
        kind: Kind,
        key: Key,
        (operation, subject): (&str, String),
        Origin { logged: sites, scope, is_network, .. }: Origin,
    ) -> Option<Lateness> {
        let lateness = self.process.memory.take_delay(key, scope, self.now());
        self.process.memory.record(&Event::Point(Point {
            kind,
            key,
            scope,
            thread: self.number,
            time: self.now(),
            sites: sites.or(SiteIds { caller: 0, user: self.names.last_user_site }),
            is_user_site_a_guess: sites.user == 0,
            is_network,
            operation: operation.to_owned(),
            subject,
            lateness,
        }));
        lateness
    }

    /// The callback for the pool job or socket event `key` is about to run.
    pub fn arrive(&mut self, key: Key, origin: Origin) {
        let (thread, time) = (self.number, self.now());
        self.process.memory.record(&Event::Arrival { key: key.exact, thread, time });
        self.names.enter_callback(origin);
        self.readings.stretch.add(costs::IO_LATENCY);
        if origin.user_site.is_set() {
            self.names.anchor_at(key.with(hash("arrival")), origin.scope);
        }
    }
}
