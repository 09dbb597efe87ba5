//! Where a loop's time goes.

use std::time::{Duration, Instant};

use hdrhistogram::Histogram;

use super::report::{Report, format_duration, pluralize};

const SIGNIFICANT_DIGITS: u8 = 2;

pub(super) struct Timings {
    started: Instant,
    pub ended: Option<Instant>,
    pub iterations: u64,
    pub callbacks: u64,
    /// The current phase, as an index into `phases`, and when it began.
    phase: Option<(usize, Instant)>,
    phases: Vec<(String, Duration)>,
    idle: Duration,
    /// Set while the poll phase has nothing to run.
    pub waiting_since: Option<Instant>,
    last_poll: Instant,
    /// Microseconds from the end of each wait for I/O to the start of the next.
    delays: Histogram<u64>,
}

impl Timings {
    pub fn new(now: Instant) -> Self {
        Self {
            started: now,
            ended: None,
            iterations: 0,
            callbacks: 0,
            phase: None,
            phases: Vec::new(),
            idle: Duration::ZERO,
            waiting_since: None,
            last_poll: now,
            delays: Histogram::new(SIGNIFICANT_DIGITS).expect("the precision is in range"),
        }
    }

    pub fn phase(&self) -> Option<&str> {
        self.phase.map(|(index, _)| self.phases[index].0.as_str())
    }

    pub fn begin_phase(&mut self, name: String, now: Instant) {
        self.waiting_since = (name == "poll").then_some(now);
        let index = self.phases.iter().position(|phase| phase.0 == name).unwrap_or_else(|| {
            self.phases.push((name, Duration::ZERO));
            self.phases.len() - 1
        });
        self.phase = Some((index, now));
    }

    pub fn end_phase(&mut self, now: Instant) {
        self.waiting_since = None;
        if let Some((index, began)) = self.phase.take() {
            self.phases[index].1 += now - began;
        }
    }

    pub fn polled(&mut self, waited: Duration, now: Instant) {
        // A simulated wait takes no real time.
        let waited = waited.min(now - self.waiting_since.unwrap_or(self.last_poll));
        record(&mut self.delays, (now - self.last_poll).saturating_sub(waited));
        self.idle += waited;
        (self.last_poll, self.waiting_since) = (now, Some(now));
    }

    pub fn report(&self, now: Instant, report: &mut Report) {
        let now = self.ended.unwrap_or(now);
        let busy_until = self.waiting_since.unwrap_or(now);
        let (total, idle) = (now - self.started, self.idle + (now - busy_until));
        let busy = total.saturating_sub(idle);
        let percent = 100.0 * busy.as_secs_f64() / total.as_secs_f64().max(f64::MIN_POSITIVE);
        report.line(format_args!(
            "ran {}: {}, {}, utilization {percent:.0}%",
            format_duration(total),
            pluralize(self.iterations, "iteration"),
            pluralize(self.callbacks, "callback"),
        ));

        let mut delays = self.delays.clone();
        record(&mut delays, busy_until - self.last_poll);
        let at =
            |quantile| format_duration(Duration::from_micros(delays.value_at_quantile(quantile)));
        let (p50, p90, p99, max) = (at(0.5), at(0.9), at(0.99), at(1.0));
        report.line(format_args!("loop delay: p50 {p50}, p90 {p90}, p99 {p99}, max {max}"));

        let mut phases = self.phases.clone();
        if let Some((index, began)) = self.phase {
            phases[index].1 += now - began;
        }
        let shown = phases.iter().map(|(name, spent)| {
            let waited = if name == "poll" { idle } else { Duration::ZERO };
            format!("{name} {}, ", format_duration(spent.saturating_sub(waited)))
        });
        report.line(format_args!(
            "phases: {}waiting {}",
            String::from_iter(shown),
            format_duration(idle)
        ));
    }
}

fn record(delays: &mut Histogram<u64>, delay: Duration) {
    // The histogram grows to fit, so this cannot fail.
    let _ = delays.record(u64::try_from(delay.as_micros()).unwrap_or(u64::MAX));
}
