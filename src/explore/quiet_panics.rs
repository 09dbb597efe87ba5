//! Keeps the panic hook from printing a panic in each of a search's runs. The report shows it once.
//!
//! The hook belongs to the whole process. So it is wrapped only while a search goes on, and the
//! wrapper passes on every panic but those of a run.

use std::cell::{Cell, RefCell};
use std::panic::{self, PanicHookInfo};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

/// How many searches are going on, and the hook from before the first of them.
static WRAPPED: Mutex<(usize, Option<Arc<Hook>>)> = Mutex::new((0, None));

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Keeps the hook wrapped until it is dropped.
pub(super) struct QuietPanics(());

impl QuietPanics {
    pub fn install() -> Self {
        let (searches, original) = &mut *WRAPPED.lock().unwrap_or_else(PoisonError::into_inner);
        *searches += 1;
        // A panic that aborts leaves no report, and a panicking thread cannot change the hook.
        if original.is_none() && cfg!(panic = "unwind") && !thread::panicking() {
            let hook = Arc::clone(original.insert(Arc::new(panic::take_hook())));
            panic::set_hook(Box::new(move |panic| match IS_QUIET.get() {
                true => LAST_PLACE
                    .set(panic.location().map(|at| format!("{}:{}", at.file(), at.line()))),
                false => hook(panic),
            }));
        }
        Self(())
    }
}

/// Also returns the place of the last panic in `run`, which has to catch its panics.
pub(super) fn during<R>(run: impl FnOnce() -> R) -> (R, Option<String>) {
    IS_QUIET.set(true);
    let result = run();
    IS_QUIET.set(false);
    (result, LAST_PLACE.take())
}

impl Drop for QuietPanics {
    fn drop(&mut self) {
        let (searches, original) = &mut *WRAPPED.lock().unwrap_or_else(PoisonError::into_inner);
        *searches -= 1;
        let Some(original) = original.take_if(|_| *searches == 0 && !thread::panicking()) else {
            return;
        };
        // If the wrapper is gone, someone has set a newer hook, which stays.
        if Arc::strong_count(&original) > 1 {
            drop(panic::take_hook());
            let original = Arc::try_unwrap(original)
                .unwrap_or_else(|shared| Box::new(move |panic| shared(panic)));
            panic::set_hook(original);
        }
    }
}
