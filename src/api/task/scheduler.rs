//! Turns each wake of a task into one microtask that polls it.

mod waits;

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe, Location};
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{self, Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Wake, Waker};
use std::thread;

use phaseloop_phases::{
    CarriedSpan, EventLoop, Microtask, Source, Wakeup, WakeupSender, WeakEventLoop, describe_next,
};
use slab::Slab;

pub(crate) use self::waits::{Wait, track_wait};
use crate::api::budget::Budget;
use crate::api::detail;

type Site = &'static Location<'static>;
type BoxFuture = Pin<Box<dyn Future<Output = ()>>>;

thread_local! {
    /// A waker must be `Send`, so it looks here to find out whether it is on its task's own thread.
    static SCHEDULERS: RefCell<Vec<Weak<Scheduler>>> = const { RefCell::new(Vec::new()) };
    static AWAIT_SITE: Cell<Option<Site>> = const { Cell::new(None) };
}

/// The tasks of one loop. The loop owns the scheduler.
pub(super) struct Scheduler {
    event_loop: WeakEventLoop,
    tasks: RefCell<Slab<Rc<Task>>>,
    remote_queue: Arc<RemoteQueue>,
    /// Keeps the loop alive while any task is referenced.
    wakeup: Wakeup,
    referenced_tasks: Cell<usize>,
    /// The key of the task that is being polled.
    running: Cell<Option<usize>>,
    /// The tasks to poll once more, to see which of their waits are still wanted.
    to_recheck: RefCell<Vec<Rc<Task>>>,
}

struct Task {
    /// `None` once it has finished, and while it is being polled.
    future: Cell<Option<BoxFuture>>,
    target: Arc<WakeTarget>,
    waker: Waker,
    spawned_at: Site,
    /// It resumes in the span of its `spawn`, whoever wakes it.
    span: CarriedSpan,
    is_queued: Cell<bool>,
    /// The empty box of its last microtask, which spares the next one an allocation.
    spare: Cell<Option<Box<Resume>>>,
    is_referenced: Cell<bool>,
    is_aborted: Cell<bool>,
    /// Whether an immediate is set to wake it.
    is_deferred: Cell<bool>,
    /// How often other crates' futures may wake it from within tasks before the loop must move on.
    /// Combinators such as `join_all` do it a few times, and must keep their place among promise jobs.
    foreign_wakes: Budget,
    waits: RefCell<Vec<Rc<dyn Wait>>>,
    needs_recheck: Cell<bool>,
}

/// The microtask that polls a task.
#[derive(Default)]
struct Resume(Option<(Rc<Scheduler>, Rc<Task>)>);

/// Identifies a task to its wakers, on any thread.
struct WakeTarget {
    key: usize,
    remote_queue: sync::Weak<RemoteQueue>,
    is_in_remote_queue: AtomicBool,
}

/// The tasks that other threads have woken.
struct RemoteQueue {
    woken: Mutex<Vec<Arc<WakeTarget>>>,
    sender: WakeupSender,
}

pub(super) struct TaskRef {
    scheduler: Weak<Scheduler>,
    target: Arc<WakeTarget>,
}

/// Wakes a task, and makes traces show the `await` at `site` instead of the task's `spawn`.
#[inline]
pub(super) fn wake_at(waker: &Waker, site: Site) {
    AWAIT_SITE.set(Some(site));
    waker.wake_by_ref();
    AWAIT_SITE.set(None);
}

impl Scheduler {
    #[inline]
    pub fn of(event_loop: &EventLoop) -> Rc<Self> {
        let mut is_new = false;
        let scheduler = event_loop.local(|| {
            is_new = true;
            Self::new(event_loop)
        });
        if is_new {
            // This fails only for a task that is spawned as the thread ends, and never resumes.
            let _ = SCHEDULERS.try_with(|schedulers| {
                let mut schedulers = schedulers.borrow_mut();
                schedulers.retain(|other| other.strong_count() > 0);
                schedulers.push(Rc::downgrade(&scheduler));
            });
        }
        scheduler
    }

    #[cold]
    fn new(event_loop: &EventLoop) -> Self {
        // It serves every task, so it must not keep the first one's span open.
        CarriedSpan::default().describe_next(|| {
            Source::new("", 0).label("for `block_on`, referenced tasks and other threads")
        });
        let wakeup = event_loop.on_wakeup(|_| Self::of(&EventLoop::current()).drain_remote_queue());
        wakeup.set_ref(false);
        Self {
            event_loop: event_loop.downgrade(),
            tasks: RefCell::default(),
            remote_queue: Arc::new(RemoteQueue {
                woken: Mutex::default(),
                sender: wakeup.sender(),
            }),
            wakeup,
            referenced_tasks: Cell::new(0),
            running: Cell::new(None),
            to_recheck: RefCell::default(),
        }
    }

    pub fn start(self: &Rc<Self>, future: BoxFuture, spawned_at: Site) -> TaskRef {
        let target = Arc::new(WakeTarget {
            key: self.tasks.borrow().vacant_key(),
            remote_queue: Arc::downgrade(&self.remote_queue),
            is_in_remote_queue: AtomicBool::new(false),
        });
        let task = Rc::new(Task {
            future: Cell::new(Some(future)),
            target: Arc::clone(&target),
            waker: Arc::clone(&target).into(),
            spawned_at,
            span: CarriedSpan::current(),
            is_queued: Cell::new(false),
            spare: Cell::new(None),
            is_referenced: Cell::new(false),
            is_aborted: Cell::new(false),
            is_deferred: Cell::new(false),
            foreign_wakes: Budget::default(),
            waits: RefCell::default(),
            needs_recheck: Cell::new(false),
        });
        self.tasks.borrow_mut().insert(Rc::clone(&task));
        if let Err(payload) = self.poll(&task) {
            // An async function never throws at its caller.
            describe_next(|| Source::from(spawned_at).label("panic in a task"));
            EventLoop::current().queue_microtask(|| panic::resume_unwind(payload));
        }
        TaskRef { scheduler: Rc::downgrade(self), target }
    }

    /// Where each task that has not finished was spawned.
    #[cfg(feature = "explore")]
    pub fn unfinished(&self) -> Vec<Site> {
        self.tasks.borrow().iter().map(|(_, task)| task.spawned_at).collect()
    }

    /// `None` once the task has finished, even if another has its key by now.
    #[inline]
    fn task_at(&self, target: &Arc<WakeTarget>) -> Option<Rc<Task>> {
        let tasks = self.tasks.borrow();
        tasks.get(target.key).filter(|task| Arc::ptr_eq(&task.target, target)).cloned()
    }

    #[inline(always)]
    fn schedule(self: Rc<Self>, target: &Arc<WakeTarget>) {
        let Some(task) = self.task_at(target) else { return };
        let Some(event_loop) = self.event_loop.upgrade() else { return };
        let is_foreign = self.running.get().is_some() && AWAIT_SITE.get().is_none();
        if task.is_queued.get() || (is_foreign && task.defer_if_over_budget(&event_loop)) {
            return;
        }
        task.is_queued.set(true);
        task.span.describe_next(|| {
            Source::from(AWAIT_SITE.get().unwrap_or(task.spawned_at)).label("await")
        });
        let mut resume = task.spare.take().unwrap_or_default();
        resume.0 = Some((self, task));
        event_loop.queue_boxed_microtask(resume);
    }

    fn drain_remote_queue(self: Rc<Self>) {
        let woken = std::mem::take(&mut *self.remote_queue.woken());
        for target in woken {
            target.is_in_remote_queue.swap(false, Ordering::AcqRel);
            Rc::clone(&self).schedule(&target);
        }
    }

    #[inline(always)]
    fn poll(&self, task: &Task) -> thread::Result<()> {
        let Some(mut future) = task.future.take() else { return Ok(()) };
        let mut context = Context::from_waker(&task.waker);
        let has_waits = !task.waits.borrow().is_empty();
        let earlier_waits = has_waits.then(|| task.waits.take());
        let outer = self.running.replace(Some(task.target.key));
        let polled = panic::catch_unwind(AssertUnwindSafe(|| future.as_mut().poll(&mut context)));
        self.running.set(outer);
        if let Some(earlier_waits) = earlier_waits {
            task.abandon_unless_renewed(earlier_waits);
        }
        if matches!(polled, Ok(std::task::Poll::Pending)) && !task.is_aborted.get() {
            detail::suspended(task.target.key, task.spawned_at);
            task.future.set(Some(future));
        } else {
            self.remove(task);
        }
        polled.map(drop)
    }

    fn remove(&self, task: &Task) {
        detail::finished(task.target.key);
        self.set_ref(task, false);
        self.tasks.borrow_mut().remove(task.target.key);
        task.abandon_unless_renewed(task.waits.take());
    }

    fn set_ref(&self, task: &Task, referenced: bool) {
        if task.is_referenced.replace(referenced) != referenced {
            self.referenced_tasks.update(|count| if referenced { count + 1 } else { count - 1 });
            self.wakeup.set_ref(self.referenced_tasks.get() > 0);
        }
    }
}

impl Microtask for Resume {
    fn run(mut self: Box<Self>) {
        let (scheduler, task) = self.0.take().expect("it is queued with its task");
        task.spare.set(Some(self));
        task.is_queued.set(false);
        scheduler.poll(&task).unwrap_or_else(|payload| panic::resume_unwind(payload));
    }
}

impl Task {
    /// Counts a foreign wake. Returns whether it has to wait for the check phase.
    fn defer_if_over_budget(self: &Rc<Self>, event_loop: &EventLoop) -> bool {
        self.foreign_wakes.spend(0);
        let must_wait = self.foreign_wakes.is_overdrawn();
        if must_wait && !self.is_deferred.replace(true) {
            let task = Rc::clone(self);
            describe_next(|| Source::from(self.spawned_at).label("a task that keeps waking"));
            event_loop.set_immediate(move || {
                task.is_deferred.set(false);
                task.waker.wake_by_ref();
            });
        }
        must_wait
    }
}

impl TaskRef {
    pub fn abort(&self) {
        let Some(scheduler) = self.scheduler.upgrade() else { return };
        let Some(task) = scheduler.task_at(&self.target) else { return };
        task.is_aborted.set(true);
        // A task that is being polled is removed after that poll.
        if let Some(_future) = task.future.take() {
            scheduler.remove(&task);
        }
    }

    pub fn set_ref(&self, referenced: bool) {
        if let Some(scheduler) = self.scheduler.upgrade()
            && let Some(task) = scheduler.task_at(&self.target)
        {
            scheduler.set_ref(&task, referenced);
        }
    }
}

impl RemoteQueue {
    fn woken(&self) -> MutexGuard<'_, Vec<Arc<WakeTarget>>> {
        self.woken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl WakeTarget {
    #[inline(always)]
    fn scheduler_on_this_thread(&self) -> Option<Rc<Scheduler>> {
        let search = |schedulers: &RefCell<Vec<Weak<Scheduler>>>| {
            let is_mine = |other: &Rc<Scheduler>| {
                Arc::as_ptr(&other.remote_queue) == self.remote_queue.as_ptr()
            };
            schedulers.borrow().iter().filter_map(Weak::upgrade).find(is_mine)
        };
        SCHEDULERS.try_with(search).ok().flatten()
    }
}

impl Wake for WakeTarget {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if let Some(scheduler) = self.scheduler_on_this_thread() {
            scheduler.schedule(self);
        } else if let Some(remote_queue) = self.remote_queue.upgrade()
            && !self.is_in_remote_queue.swap(true, Ordering::AcqRel)
        {
            remote_queue.woken().push(Arc::clone(self));
            remote_queue.sender.send();
        }
    }
}
