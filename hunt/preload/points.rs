//! Names the points at which something could be late, logs them, and looks them up in the plan.
//!
//! A point that the script starts is named by its call site and its occurrence there. A point that
//! has no call site, such as a timer pass, is counted from the last one that had. So unrelated
//! activity, like a new log line, does not rename a point.

use crate::loop_thread::LoopThread;
use crate::protocol::{Event, Key, Kind, Lateness, Point, SiteIds, hash};
use crate::sites::{Origin, Sites, Stack};

pub struct Names {
    pub sites: Sites,
    /// The script on the command line, and later the test file that was last seen on a stack.
    scope: Key,
    /// Of the pool job or socket event whose callback is running.
    pub callback_origin: Origin,
    last_user_site: u64,
    /// The last point of the user's code, and how many points of each series have followed it.
    anchor: Key,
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
    pub fn new(scope: Key, started_at: SiteIds) -> Self {
        Self {
            sites: Sites::default(),
            scope,
            callback_origin: Origin::default(),
            last_user_site: started_at.user,
            anchor: Key::default(),
            since_anchor: Default::default(),
        }
    }

    pub fn anchor_at(&mut self, key: Key) {
        (self.anchor, self.since_anchor) = (key, Default::default());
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
            self.scope = Key::default().with(file);
        }
        let or = |own: Key, inherited: Key| if own.is_set() { own } else { inherited };
        let origin = Origin {
            site: or(stack.origin.site, self.callback_origin.site),
            user_site: or(stack.origin.user_site, self.callback_origin.user_site),
            logged: stack.origin.logged.or(self.callback_origin.logged),
        };
        if origin.logged.user != 0 {
            self.last_user_site = origin.logged.user;
        }
        origin
    }
}

impl LoopThread {
    /// Who is calling Node right now. Only Node or an addon may be the caller, and not V8 itself.
    pub unsafe fn capture_origin(&mut self) -> Origin {
        // SAFETY: the caller vouches for the place.
        let stack = unsafe { self.names.sites.capture(self.process) };
        self.names.origin_of(stack)
    }

    pub fn next_occurrence(&self, kind: Kind, operation: &str, origin: Origin) -> Key {
        let class = self.names.scope.with(kind as u64).with(hash(operation));
        self.process.memory.next_occurrence(class.join(origin.site).join(origin.user_site))
    }

    /// The same, and a point of the user's code becomes the anchor.
    pub fn name_by_origin(&mut self, kind: Kind, operation: &str, origin: Origin) -> Key {
        let key = self.next_occurrence(kind, operation, origin);
        if origin.user_site.is_set() {
            self.names.anchor_at(key);
        }
        key
    }

    /// Logs a point, and returns what the plan does there.
    pub fn reach(
        &mut self,
        kind: Kind,
        key: Key,
        (operation, subject): (&str, String),
        sites: SiteIds,
    ) -> Option<Lateness> {
        let lateness = self.process.memory.planned(key);
        self.process.memory.record(&Event::Point(Point {
            kind,
            key,
            thread: self.number,
            time: self.now(),
            sites: sites.or(SiteIds { caller: 0, user: self.names.last_user_site }),
            is_user_site_a_guess: sites.user == 0,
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
        if origin.user_site.is_set() {
            self.names.anchor_at(key.with(hash("arrival")));
        }
    }
}
