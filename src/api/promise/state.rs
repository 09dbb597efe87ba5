//! The shared state of a promise: its outcome, and the reactions that wait for it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::mem;
use std::panic::Location;
use std::rc::Rc;

use phaseloop_phases::WeakEventLoop;

use super::job::{self, Job};
use super::unhandled::{self, Unhandled};
use crate::api::task::oneshot::{self, Receiver, Sender};

pub(super) type Site = &'static Location<'static>;
type CloneFn<T, E> = fn(&Result<T, E>) -> Result<T, E>;

pub(super) struct State<T: 'static, E: 'static> {
    /// Whether a resolver has been called. Later calls are ignored.
    pub is_resolved: Cell<bool>,
    /// The loop that runs the reactions.
    pub owner_loop: WeakEventLoop,
    stage: RefCell<Stage<T, E>>,
    /// Set once the promise has been cloned. Until then it can get one reaction at most.
    clone_outcome: Cell<Option<CloneFn<T, E>>>,
}

enum Stage<T, E> {
    Pending,
    PendingWithReaction(Reaction<T, E>),
    Settled(Result<T, E>, Option<Box<Unhandled>>),
    /// Settled, and the outcome has been moved to its only reaction.
    Consumed,
}

enum Reaction<T, E> {
    Job(Box<dyn Job<Result<T, E>>>),
    /// An awaiting task. Waking it queues a microtask, so no separate job is needed.
    Await(Sender<Result<T, E>>),
    #[expect(clippy::box_collection, reason = "rare, so it should not make every promise larger")]
    Several(Box<Vec<Self>>),
}

impl<T, E> State<T, E> {
    #[inline]
    pub fn pending(owner_loop: WeakEventLoop) -> Rc<Self> {
        Self::new(owner_loop, Stage::Pending)
    }

    #[inline]
    pub fn recycled_or_pending(owner_loop: &WeakEventLoop) -> Rc<Self> {
        let spare =
            SPARE.try_with(Cell::take).ok().flatten().and_then(|any| any.downcast::<Self>().ok());
        spare
            .filter(|it| it.owner_loop.is(owner_loop))
            .unwrap_or_else(|| Self::pending(owner_loop.clone()))
    }

    /// Whether it is as good as new: it has no other owner and no reaction.
    #[inline]
    pub fn is_unobservable(self: &Rc<Self>) -> bool {
        Rc::strong_count(self) == 1
            && self.clone_outcome.get().is_none()
            && matches!(*self.stage.borrow(), Stage::Pending)
    }

    #[inline]
    pub fn recycle(self: Rc<Self>) {
        let _ = SPARE.try_with(|spare| spare.set(Some(self)));
    }

    #[inline]
    pub fn fulfilled(owner_loop: WeakEventLoop, value: T) -> Rc<Self> {
        Self::new(owner_loop, Stage::Settled(Ok(value), None))
    }

    #[inline]
    fn new(owner_loop: WeakEventLoop, stage: Stage<T, E>) -> Rc<Self> {
        let stage = RefCell::new(stage);
        Rc::new(Self {
            is_resolved: Cell::new(false),
            owner_loop,
            stage,
            clone_outcome: Cell::new(None),
        })
    }

    pub fn share(&self)
    where
        T: Clone,
        E: Clone,
    {
        self.clone_outcome.set(Some(Result::clone));
    }

    pub fn stage(&self) -> &'static str {
        match &*self.stage.borrow() {
            Stage::Pending | Stage::PendingWithReaction(_) => "pending",
            Stage::Settled(Ok(_), _) => "fulfilled",
            Stage::Settled(Err(_), _) => "rejected",
            Stage::Consumed => "settled",
        }
    }

    /// Runs `run` in a microtask of its own, queued now or when the promise settles.
    #[inline]
    pub fn react(&self, label: &'static str, site: Site, run: impl FnOnce(Result<T, E>) + 'static) {
        match self.take_outcome(site) {
            Some(outcome) => job::new(label, site, run).queue(&self.owner_loop, outcome),
            None => self.add(Reaction::Job(job::new(label, site, run))),
        }
    }

    #[inline]
    pub fn receiver(&self, site: Site) -> Receiver<Result<T, E>> {
        if let Some(outcome) = self.take_outcome(site) {
            return Receiver::ready(outcome);
        }
        let (sender, receiver) = oneshot::channel();
        self.add(Reaction::Await(sender));
        receiver
    }

    /// The outcome for a new handler, unless the promise is pending.
    #[inline]
    fn take_outcome(&self, site: Site) -> Option<Result<T, E>> {
        if !matches!(*self.stage.borrow(), Stage::Settled(..)) {
            return None;
        }
        let Stage::Settled(outcome, unhandled) = self.stage.replace(Stage::Consumed) else {
            unreachable!("it was settled a line ago");
        };
        if let Some(unhandled) = unhandled {
            unhandled.handled(site);
        }
        Some(self.keep_if_shared(outcome))
    }

    #[inline]
    fn keep_if_shared(&self, outcome: Result<T, E>) -> Result<T, E> {
        let Some(copy) = self.clone_outcome.get() else { return outcome };
        self.stage.replace(Stage::Settled(outcome, None));
        match &*self.stage.borrow() {
            Stage::Settled(kept, _) => copy(kept),
            _ => unreachable!("it was settled a line ago"),
        }
    }

    #[inline]
    fn add(&self, reaction: Reaction<T, E>) {
        let all = match self.stage.replace(Stage::Pending) {
            Stage::PendingWithReaction(Reaction::Several(mut earlier)) => {
                earlier.push(reaction);
                Reaction::Several(earlier)
            }
            Stage::PendingWithReaction(first) => Reaction::Several(Box::new(vec![first, reaction])),
            _ => reaction,
        };
        self.stage.replace(Stage::PendingWithReaction(all));
    }

    fn trigger(&self, reaction: Reaction<T, E>, outcome: Result<T, E>) {
        match reaction {
            Reaction::Job(job) => job.queue(&self.owner_loop, outcome),
            Reaction::Await(sender) => sender.send(outcome),
            Reaction::Several(reactions) => {
                let copy =
                    self.clone_outcome.get().expect("only a cloned promise has several reactions");
                reactions.into_iter().for_each(|reaction| self.trigger(reaction, copy(&outcome)));
            }
        }
    }

    /// The reason for a report: moved out if no handler can come any more, or else a clone.
    pub fn reason_to_report(self: Rc<Self>) -> Option<E> {
        if let (Some(copy), Stage::Settled(outcome, _)) =
            (self.clone_outcome.get(), &*self.stage.borrow())
        {
            return copy(outcome).err();
        }
        match Rc::into_inner(self)?.stage.replace(Stage::Consumed) {
            Stage::Settled(outcome, _) => outcome.err(),
            _ => None,
        }
    }
}

impl<T, E: Debug> State<T, E> {
    #[inline]
    pub fn settle(self: &Rc<Self>, outcome: Result<T, E>, site: Site) {
        if let Stage::PendingWithReaction(reaction) = self.stage.replace(Stage::Consumed) {
            return self.trigger(reaction, self.keep_if_shared(outcome));
        }
        let unhandled =
            outcome.as_ref().err().and_then(|reason| unhandled::track(self, reason, site));
        self.stage.replace(Stage::Settled(outcome, unhandled));
    }

    /// Adopts the state of `adopted`. That takes one microtask to subscribe and one to react.
    pub fn follow(self: &Rc<Self>, adopted: Rc<Self>, site: Site) {
        assert!(!Rc::ptr_eq(self, &adopted), "a promise cannot be resolved with itself");
        let follower = Rc::clone(self);
        let subscribe = move |adopted: Rc<Self>| {
            adopted.react("adopt: settle", site, move |outcome| follower.settle(outcome, site));
        };
        job::new("adopt: subscribe", site, subscribe).queue(&self.owner_loop, adopted);
    }
}

thread_local! {
    /// A state that was never used. Keeping it spares the next `then` of its type an allocation.
    static SPARE: Cell<Option<Rc<dyn Any>>> = const { Cell::new(None) };
    /// `Some` while a chain is being dropped: the links that are still to go.
    static LINKS_TO_DROP: RefCell<Option<Vec<Box<dyn Any>>>> = const { RefCell::new(None) };
}

impl<T, E> Drop for State<T, E> {
    /// Each pending promise owns the next of its chain, so dropping them in place would recurse.
    #[inline]
    fn drop(&mut self) {
        if let stage @ Stage::PendingWithReaction(_) = self.stage.get_mut() {
            drop_without_recursion(Box::new(mem::replace(stage, Stage::Consumed)));
        }
    }
}

#[cold]
fn drop_without_recursion(link: Box<dyn Any>) {
    struct Outermost;

    impl Drop for Outermost {
        fn drop(&mut self) {
            LINKS_TO_DROP.take();
        }
    }

    let is_outermost = LINKS_TO_DROP.try_with(|links| {
        let mut links = links.borrow_mut();
        let is_outermost = links.is_none();
        links.get_or_insert_default().push(link);
        is_outermost
    });
    if is_outermost == Ok(true) {
        let _outermost = Outermost;
        while let Some(link) = LINKS_TO_DROP.with_borrow_mut(|links| links.as_mut()?.pop()) {
            drop(link);
        }
    }
}
