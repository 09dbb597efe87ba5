//! The cause of a finding, in a sentence for each delay: what was late, and what overtook it.

use std::collections::HashSet;
use std::time::Duration;

use phaseloop::internals::explore::{Operation, Overtaking, in_milliseconds};

use super::operations::{Callback, Operations};
use super::protocol::{ALMOST_A_TICK, Event, Kind, Part, Point};
use super::run_log::{Delay, RunLog};

/// `usual` is the log of a run with nothing late, which shows what a stall has put out of order.
pub fn explain(log: &RunLog, usual: Option<&RunLog>, folder: &str) -> Vec<String> {
    let (run, usual) =
        (Operations::new(log, folder), usual.map(|log| Operations::new(log, folder)));
    let delays = log.delays();
    let sentence = |&delay: &Delay| {
        let (index, point) = log.find(delay.key.exact)?;
        let scene = Scene { run: &run, usual: usual.as_ref(), delay, index, point };
        Some(if delay.kind.is_stall() { scene.stall() } else { scene.late_event(delays.len() > 1) })
    };
    delays.iter().filter_map(sentence).collect()
}

/// A delay, and the point of the run at which it began.
struct Scene<'a> {
    run: &'a Operations<'a>,
    usual: Option<&'a Operations<'a>>,
    delay: Delay,
    index: usize,
    point: &'a Point,
}

/// The user's own callbacks if there are any, or else all but the runner's, or else all.
fn most_relevant(run: &Operations, callbacks: &[Callback]) -> Vec<Callback> {
    let only = |keeps: &dyn Fn(usize) -> bool| {
        let kept =
            Vec::from_iter(callbacks.iter().copied().filter(|callback| keeps(callback.origin)));
        Some(kept).filter(|kept| !kept.is_empty())
    };
    only(&|origin| run.is_users(origin))
        .or_else(|| only(&|origin| !run.is_runners(origin)))
        .unwrap_or(callbacks.to_vec())
}

impl Scene<'_> {
    fn amount(&self) -> Duration {
        Duration::from_nanos(self.delay.lateness.amount)
    }

    fn late_event(&self, says_amount: bool) -> String {
        let mut late = self.run.describe(self.index);
        match self.delay.lateness.part {
            Part::Whole => {}
            Part::Callback => late.name = format!("the callback of {}", late.name),
            Part::Submitter => {
                return format!(
                    "the loop is held up just after it starts {late}, which so takes effect before the next statement runs"
                );
            }
        }
        let overtaker = self.overtaker();
        let amount = Some(self.amount()).filter(|_| says_amount || overtaker.is_none());
        Overtaking { late, amount, overtaker }.to_string()
    }

    /// The delay is as short as it can be, so the last thing that it lets pass is what matters.
    fn overtaker(&self) -> Option<Operation> {
        let during = Vec::from_iter(self.run.log.during(self.delay));
        let &(end, _, length) = during.last()?;
        let passed = Vec::from_iter(
            self.run
                .callbacks
                .iter()
                .copied()
                .filter(|callback| (self.index..=end).contains(&callback.index)),
        );
        // A timer that has only just fired may have set off a chain of other callbacks.
        let recent = during.iter().find(|&&(_, _, after)| length - after < ALMOST_A_TICK)?.0;
        let (earlier, recent) =
            passed.split_at(passed.partition_point(|callback| callback.index < recent));
        let recent_timers =
            Vec::from_iter(recent.iter().copied().filter(|callback| callback.is_timer));
        let decisive = [&recent_timers[..], recent, earlier]
            .into_iter()
            .find(|callbacks| !callbacks.is_empty());
        let Some(decisive) = decisive else {
            let has_timer =
                during.iter().any(|(_, event, _)| matches!(event, Event::TimersFire { .. }));
            return has_timer.then(|| Operation { name: "a timer".into(), ..Operation::default() });
        };
        Some(self.run.describe(most_relevant(self.run, decisive).last()?.origin))
    }

    fn stall(&self) -> String {
        let moment = self.moment();
        if self.delay.lateness.amount == ALMOST_A_TICK {
            let start = format!("the loop stalls until the end of a millisecond{moment}");
            let next_timer = self
                .callbacks_after()
                .into_iter()
                .find(|callback| callback.is_timer && callback.origin > self.index);
            return match next_timer.map(|timer| self.run.describe(timer.origin)) {
                Some(timer) => {
                    format!("{start}, so {timer} fires up to 1 ms early by the script's clock")
                }
                None => start,
            };
        }
        let start = format!("the loop stalls for {}{moment}", in_milliseconds(self.amount()));
        let next_timer = || {
            self.callbacks_after()
                .into_iter()
                .find(|callback| callback.is_timer && callback.origin < self.index)
        };
        match (self.inversion(), next_timer().filter(|_| self.delay.kind != Kind::Reading)) {
            (Some(overtaking), _) => format!("{start}, so {overtaking}"),
            (None, Some(timer)) => {
                format!("{start}, so {} fires late", self.run.describe(timer.origin))
            }
            (None, None) => start,
        }
    }

    fn own_callbacks(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Callback> {
        let own =
            self.run.callbacks.iter().filter(|callback| {
                callback.thread == self.point.thread && is_wanted(callback.index)
            });
        own.copied().filter(|callback| !self.run.is_runners(callback.origin)).collect()
    }

    fn callbacks_after(&self) -> Vec<Callback> {
        self.own_callbacks(|index| index > self.index)
    }

    /// Starts with a space, unless it is empty.
    fn moment(&self) -> String {
        let timer = self.run.timer_before(self.index, self.point.thread);
        let callback = self.own_callbacks(|index| index < self.index).pop();
        match self.delay.kind {
            Kind::Reading => format!(" just before {}", self.run.describe(self.index)),
            Kind::TimerStart => {
                format!(" just before {} starts", self.run.describe(timer.unwrap_or(self.index)))
            }
            Kind::Message => " as a message from another thread arrives".into(),
            _ => match (timer.filter(|&timer| !self.run.is_runners(timer)), callback) {
                (Some(timer), callback)
                    if callback.is_none_or(|callback| callback.index < timer) =>
                {
                    format!(" after {} is set", self.run.describe(timer))
                }
                (_, Some(callback)) => format!(" after {}", self.run.describe(callback.origin)),
                _ => String::new(),
            },
        }
    }

    /// The first callback after the stall that comes before one which it usually follows.
    fn inversion(&self) -> Option<Overtaking> {
        let usual = self.usual?;
        let earlier = HashSet::<u64>::from_iter(
            self.own_callbacks(|index| index < self.index).iter().map(|callback| callback.identity),
        );
        let is_expected = |callback: &&Callback| {
            callback.thread == self.point.thread
                && !earlier.contains(&callback.identity)
                && !usual.is_runners(callback.origin)
        };
        let expected = usual.callbacks.iter().filter(is_expected);
        let (expected, actual) = expected
            .zip(self.callbacks_after())
            .find(|(expected, actual)| expected.identity != actual.identity)?;
        let is_pending = |callback: &&Callback| callback.identity == expected.identity;
        // Where the late callback still runs, this run's paths and ports are the ones to show.
        let late = self
            .run
            .callbacks
            .iter()
            .find(is_pending)
            .map(|callback| self.run.describe(callback.origin));
        let late = late.unwrap_or_else(|| usual.describe(expected.origin));
        // A callback that usually never runs, or runs much later, may be a result and not a cause.
        (actual.origin < self.index || actual.is_timer).then(|| Overtaking {
            late,
            amount: None,
            overtaker: Some(self.run.describe(actual.origin)),
        })
    }
}
