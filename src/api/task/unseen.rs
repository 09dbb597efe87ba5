//! Notes the tasks that fail with no one looking, for `explore`. A real loop does none of this.

use std::any::{Any, type_name};
use std::cell::RefCell;
use std::error::Error;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::mem::discriminant;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::EventLoop;

#[cfg(feature = "explore")]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TaskEnd {
    pub spawned_at: &'static Location<'static>,
    /// `None` if it never finished.
    pub error: Option<String>,
}

/// One for each task that may fail, and that holds its failure until its output is taken.
#[derive(Clone)]
pub(super) struct Watch {
    #[cfg_attr(not(feature = "explore"), expect(dead_code))]
    spawned_at: &'static Location<'static>,
    error: Rc<RefCell<Option<String>>>,
}

#[derive(Default)]
struct Watches(RefCell<Vec<Watch>>);

impl Watch {
    #[track_caller]
    pub fn start<T>(event_loop: &EventLoop) -> Option<Self> {
        if !event_loop.is_simulated() || !is_result::<T>() {
            return None;
        }
        let watch = Self { spawned_at: Location::caller(), error: Rc::default() };
        event_loop.local(Watches::default).0.borrow_mut().push(watch.clone());
        Some(watch)
    }

    pub fn note_output<T: 'static>(&self, output: &T) {
        // A task may have any output, and a generic function cannot match on one that is a `Result`.
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        if hasher.hash_one(discriminant(output)) == hasher.hash_one(discriminant(&Err::<(), _>(())))
        {
            self.error.replace(Some(message(output).unwrap_or_else(|| type_name::<T>().into())));
        }
    }

    pub fn note_taken(&self) {
        self.error.take();
    }
}

fn is_result<T>() -> bool {
    let without_arguments = |name: &'static str| name.split_once('<').map(|(path, _)| path);
    without_arguments(type_name::<T>()) == without_arguments(type_name::<Result<(), ()>>())
}

fn message(output: &dyn Any) -> Option<String> {
    fn of<E: ToString + 'static>(output: &dyn Any) -> Option<String> {
        Some(output.downcast_ref::<Result<(), E>>()?.as_ref().err()?.to_string())
    }
    let known = [
        of::<io::Error>,
        of::<crate::Error>,
        of::<Box<dyn Error>>,
        of::<Box<dyn Error + Send + Sync>>,
        of::<String>,
        of::<&str>,
    ];
    known.iter().find_map(|message| message(output))
}

/// The tasks of a loop that has ended, one for each place and way of ending.
#[cfg(feature = "explore")]
pub(crate) fn stray_tasks(event_loop: &EventLoop) -> Vec<TaskEnd> {
    let watches = event_loop.local(Watches::default).0.take().into_iter();
    let failed = watches.filter_map(|watch| Some(((watch.spawned_at, true), watch.error.take()?)));
    let mut ends =
        std::collections::BTreeMap::from_iter(failed.map(|(key, error)| (key, Some(error))));
    ends.extend(
        super::Scheduler::of(event_loop).unfinished().into_iter().map(|at| ((at, false), None)),
    );
    ends.into_iter().map(|((spawned_at, _), error)| TaskEnd { spawned_at, error }).collect()
}
