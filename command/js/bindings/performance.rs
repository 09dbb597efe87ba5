//! What `node:perf_hooks` measures with: the loop's own times, and histograms.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use rquickjs::Exception;

use super::Exports;
use crate::js::{Ctx, Function, Object, Result, realm};
use phaseloop::phases::EventLoop;

type Histogram = Rc<RefCell<hdrhistogram::Histogram<u64>>>;

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("idleTime", || EventLoop::current().idle_time().as_secs_f64() * 1e3)?;
    exports.function("activeTime", || EventLoop::current().active_time().as_secs_f64() * 1e3)?;
    exports.function("makeHistogram", make_histogram)
}

fn make_histogram(ctx: Ctx, lowest: f64, highest: f64, figures: u8) -> Result<Object> {
    let made = hdrhistogram::Histogram::new_with_bounds(lowest as u64, highest as u64, figures)
        .map_err(|error| Exception::throw_range(&ctx, &error.to_string()))?;
    let shared: Histogram = Rc::new(RefCell::new(made));
    let methods = Exports(Object::new(ctx)?);

    let histogram = shared.clone();
    methods.function("record", move |value: f64, times: f64| {
        histogram.borrow_mut().record_n(value as u64, times as u64).is_ok()
    })?;
    let histogram = shared.clone();
    methods.function("reset", move || histogram.borrow_mut().reset())?;
    let histogram = shared.clone();
    methods.function("summary", move || {
        let of = histogram.borrow();
        vec![of.len() as f64, of.min() as f64, of.max() as f64, of.mean(), of.stdev()]
    })?;
    let histogram = shared.clone();
    methods.function("percentile", move |percent: f64| {
        let of = histogram.borrow();
        // To the nearest rank, as on Node. The crate would round up.
        let rank = (percent / 100.0 * of.len() as f64).round().max(1.0);
        of.value_at_quantile((rank - 0.5) / of.len().max(1) as f64) as f64
    })?;
    let histogram = shared.clone();
    methods.function("buckets", move || {
        let of = histogram.borrow();
        Vec::from_iter(of.iter_recorded().map(|bucket| {
            let lowest = of.lowest_equivalent(bucket.value_iterated_to());
            vec![lowest as f64, bucket.count_at_value() as f64]
        }))
    })?;
    methods.function("sampleDelay", move |ctx: Ctx, milliseconds: f64| {
        sample_delay(ctx, shared.clone(), Duration::from_secs_f64(milliseconds / 1e3))
    })?;
    Ok(methods.0)
}

/// Works out when a repeating timer would have fired, and records the gaps. A real timer would
/// share a list with the script's timers of the same duration, and change their order.
struct DelaySampler {
    histogram: Histogram,
    period: Duration,
    due: Duration,
    last_firing: Option<Duration>,
    /// The running time and the idle time just before the latest poll.
    before_poll: (Duration, Duration),
}

impl DelaySampler {
    /// Records the firings that fell within the latest poll's wait. Those would have been on time.
    fn catch_up_with_poll(&mut self) {
        let (began, idle_before) = self.before_poll;
        self.before_poll = loop_times();
        let ended = began + (self.before_poll.1 - idle_before);
        if ended == began || ended < self.due {
            return;
        }
        self.fire(self.due);
        let periods = ((ended + self.period - self.due).as_nanos() / self.period.as_nanos()) as u32;
        if periods > 0 {
            self.record(self.period, periods);
            self.last_firing = Some(self.due + self.period * (periods - 1));
            self.due += self.period * periods;
        }
    }

    fn prepare(&mut self) {
        self.catch_up_with_poll();
        let (now, _) = self.before_poll;
        if now >= self.due {
            self.fire(now);
        }
    }

    fn fire(&mut self, now: Duration) {
        if let Some(last) = self.last_firing.replace(now) {
            self.record(now - last, 1);
        }
        self.due = now + self.period;
    }

    fn record(&self, gap: Duration, times: u32) {
        self.histogram.borrow_mut().saturating_record_n(gap.as_nanos() as u64, times.into());
    }
}

/// The total running time and the idle time. Unlike `now`, reading these does not advance a virtual
/// clock.
fn loop_times() -> (Duration, Duration) {
    let event_loop = EventLoop::current();
    (event_loop.active_time() + event_loop.idle_time(), event_loop.idle_time())
}

/// Gives a function that brings the histogram up to date, and then stops the sampling if asked to.
fn sample_delay(ctx: Ctx, histogram: Histogram, period: Duration) -> Result<Function> {
    let before_poll = loop_times();
    let due = before_poll.0 + period;
    let sampler = DelaySampler { histogram, period, due, last_firing: None, before_poll };
    let sampler = Rc::new(RefCell::new(sampler));
    let watching = sampler.clone();
    realm::describe("monitorEventLoopDelay");
    let watcher = EventLoop::current().on_prepare(move |_| watching.borrow_mut().prepare());
    watcher.set_ref(false);
    Function::new(ctx, move |stop: bool| {
        sampler.borrow_mut().catch_up_with_poll();
        if stop {
            watcher.stop();
        }
    })
}
