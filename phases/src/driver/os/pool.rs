//! The thread pool. A thread starts only when a job finds none free.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::thread;

use crate::driver::{Job, JobResult, POOL_THREADS};

pub(super) struct Pool(Arc<Shared>);

struct Shared {
    queues: Mutex<Queues>,
    job_added: Condvar,
    waker: Waker,
}

#[derive(Default)]
struct Queues {
    waiting: VecDeque<Job>,
    finished: Vec<(u64, JobResult)>,
    threads: usize,
    busy_threads: usize,
    abandoned: bool,
}

impl Pool {
    pub fn new(waker: Waker) -> Self {
        Self(Arc::new(Shared { queues: Mutex::default(), job_added: Condvar::new(), waker }))
    }

    pub fn submit(&self, job: Job) {
        let mut queues = self.0.lock();
        queues.waiting.push_back(job);
        let wanted = (queues.busy_threads + queues.waiting.len()).min(POOL_THREADS);
        if queues.threads < wanted && self.start_thread() {
            queues.threads += 1;
        }
        if queues.threads == 0 {
            // No thread could be started. Blocking the loop is better than losing the job.
            drop(self.0.run_next(queues));
        } else {
            drop(queues);
            self.0.job_added.notify_one();
        }
    }

    fn start_thread(&self) -> bool {
        let shared = Arc::clone(&self.0);
        thread::Builder::new().name("phaseloop-pool".into()).spawn(move || shared.work()).is_ok()
    }

    pub fn take_finished(&self) -> Vec<(u64, JobResult)> {
        std::mem::take(&mut self.0.lock().finished)
    }
}

/// Jobs that have not started are dropped. Running jobs are not waited for, since they may never
/// end.
impl Drop for Pool {
    fn drop(&mut self) {
        let mut queues = self.0.lock();
        queues.abandoned = true;
        let _dropped_outside_the_lock = std::mem::take(&mut queues.waiting);
        drop(queues);
        self.0.job_added.notify_all();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queues> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        let mut queues = self.lock();
        while !queues.abandoned {
            queues = if queues.waiting.is_empty() {
                self.job_added.wait(queues).unwrap_or_else(PoisonError::into_inner)
            } else {
                self.run_next(queues)
            };
        }
    }

    fn run_next<'a>(&'a self, mut queues: MutexGuard<'a, Queues>) -> MutexGuard<'a, Queues> {
        let Some(job) = queues.waiting.pop_front() else { return queues };
        queues.busy_threads += 1;
        drop(queues);
        let result = (job.work)();
        let mut queues = self.lock();
        queues.busy_threads -= 1;
        queues.finished.push((job.id, result));
        self.waker.wake_by_ref();
        queues
    }
}
