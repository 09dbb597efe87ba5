//! Names the jobs, socket events and timers of a run as the user knows them.

use std::collections::{HashMap, VecDeque};

use phaseloop_common::causes::{Operation, Place};

use super::Finding;
use super::places::Places;
use crate::protocol::{
    Event, FIRST_MESSAGE_ID, Kind, MILLISECOND, Nanos, PROCESS_START, Point, Site, hash, mix,
};
use crate::run::RunLog;
use crate::search::owners::is_runners;

/// Splits what `describe.js` calls a timer, such as `setTimeout 20 ms`, into a name and a length.
fn as_timer(name: &str) -> Option<(&str, Nanos)> {
    let (name, length) = name.strip_suffix(" ms")?.split_once(' ')?;
    Some((name, length.parse::<u64>().ok()? * MILLISECOND))
}

/// How likely an operation is to be a side of the user's race, from the most likely.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relevance {
    Users,
    /// A timer that Node has set for itself in the user's call, such as that for the Date header.
    NodesTimer,
    Unknown,
    Runners,
}

pub struct Operations<'a> {
    pub log: &'a RunLog,
    places: Places<'a>,
    pub finding: &'a Finding,
    /// In order.
    pub callbacks: Vec<Callback>,
}

/// A callback of a job, a socket, a timer or the like has run.
#[derive(Clone, Copy)]
pub struct Callback {
    /// The indices of the events at which it ran, and at which it was scheduled.
    pub index: usize,
    pub origin: usize,
    pub thread: u64,
    pub time: Nanos,
    /// The same in another run.
    pub identity: u64,
    pub is_timer: bool,
    /// For a timer, how long after it was due it has fired.
    pub lateness: Nanos,
}

/// Such as `fs.promises.appendFile`, from Node's own names for a module and a function.
fn api_name(site: &Site) -> Option<String> {
    let (module, function) = (site.api.0.strip_prefix("node:")?, &site.api.1);
    let module = match module.trim_start_matches("internal/") {
        "fs/promises" => "fs.promises",
        "dns/promises" => "dns.promises",
        "worker" => "worker_threads",
        module if module.starts_with("_http") => "http",
        module if module.starts_with("_tls") => "tls",
        module if module.starts_with("deps/undici") => return Some("fetch".into()),
        module if module.starts_with("streams/") => "stream",
        module => module.split('/').next()?,
    };
    let function =
        function.rsplit('.').next().filter(|name| !name.is_empty() && !name.ends_with("Wrapper"));
    Some(function.map_or(module.into(), |function| format!("{module}.{function}")))
}

impl<'a> Operations<'a> {
    pub fn new(log: &'a RunLog, folder: &'a str, finding: &'a Finding) -> Self {
        let (mut messages, mut now) = (HashMap::<_, VecDeque<_>>::new(), 0);
        let (mut timers, mut counts, mut callbacks) = (HashMap::new(), HashMap::new(), Vec::new());
        let mut next_of =
            |class| mix(class, *counts.entry(class).and_modify(|count| *count += 1).or_insert(0));
        for (index, event) in log.events.iter().enumerate() {
            now = event.time().unwrap_or(now);
            match *event {
                Event::Arrival { key: identity, thread, time } => {
                    let Some((origin, _)) = log.find(identity) else { continue };
                    callbacks.push(Callback {
                        index,
                        origin,
                        thread,
                        time,
                        identity,
                        is_timer: false,
                        lateness: 0,
                    });
                }
                Event::CallbackSet { thread, id, sites, ref name } => {
                    // A timer is the same one in another run, even if its length was worked out.
                    let timer = as_timer(name);
                    let class = next_of(mix(sites.caller, hash(timer.map_or(&**name, |it| it.0))));
                    let set = (index, class, timer.map(|(_, length)| (now, length)));
                    match id {
                        FIRST_MESSAGE_ID.. => messages.entry(id).or_default().push_back(set),
                        _ => _ = timers.insert((thread, id), set),
                    }
                }
                Event::CallbackRuns { thread, id, time } => {
                    let message = messages.get_mut(&id).and_then(VecDeque::pop_front);
                    let Some((origin, class, timer)) =
                        message.or(timers.get(&(thread, id)).copied())
                    else {
                        continue;
                    };
                    let due = timer
                        .map_or(time, |(start, length)| start / MILLISECOND * MILLISECOND + length);
                    // An interval counts from its last call.
                    timers
                        .entry((thread, id))
                        .and_modify(|it| it.2 = timer.map(|(_, length)| (time, length)));
                    let (identity, is_timer, lateness) =
                        (next_of(class), timer.is_some(), time.saturating_sub(due));
                    callbacks.push(Callback {
                        index,
                        origin,
                        thread,
                        time,
                        identity,
                        is_timer,
                        lateness,
                    });
                }
                _ => {}
            }
        }
        Self { log, places: Places::new(log, folder), finding, callbacks }
    }

    /// The site that caused the event at `index`, and then the nearest one of the user's.
    fn sites(&self, index: usize) -> impl Iterator<Item = &'a Site> {
        let ids = match &self.log.events[index] {
            Event::Point(point) if point.is_user_site_a_guess => [point.sites.caller, 0],
            Event::Point(Point { sites, .. }) | Event::CallbackSet { sites, .. } => {
                [sites.caller, sites.user]
            }
            _ => [0, 0],
        };
        ids.into_iter().filter_map(|id| self.log.site(id))
    }

    pub fn is_message(&self, index: usize) -> bool {
        matches!(self.log.events[index], Event::CallbackSet { id: FIRST_MESSAGE_ID.., .. })
    }

    pub fn relevance(&self, index: usize) -> Relevance {
        let is_timer = matches!(&self.log.events[index], Event::CallbackSet { name, .. } if as_timer(name).is_some());
        match self.sites(index).next() {
            Some(site) if is_runners(site) => Relevance::Runners,
            _ if self.sites(index).all(|site| site.user.is_empty()) => Relevance::Unknown,
            Some(site) if is_timer && !site.api.0.contains("timers") => Relevance::NodesTimer,
            _ => Relevance::Users,
        }
    }

    /// The line of the test that has led to the user's nearest line. With no runner, it is the caller.
    fn test_place(&self, index: usize) -> Option<Place> {
        let frames = self.sites(index).flat_map(|site| &site.user);
        let mut lines = frames.filter_map(|frame| self.places.find(frame));
        let nearest = lines.next()?;
        let mut others = lines.filter(|place| *place != nearest);
        let Some(file) = &self.finding.test.file else { return others.next() };
        // Helpers and wrappers mostly stand above the tests, and a test mostly fails in its own lines.
        let last = others.filter(|place| place.file == *file).max_by_key(|place| place.line)?;
        let is_wrapper = self.finding.failure_place().is_some_and(|failure| {
            let distance = |place: &Place| place.line.abs_diff(failure.line);
            nearest.file == *file
                && last.line < nearest.line
                && distance(&nearest) < distance(&last)
        });
        (!is_wrapper).then_some(last)
    }

    /// The event at which `thread` has last set a timer, before the event at `index`.
    pub fn timer_before(&self, index: usize, thread: u64) -> Option<usize> {
        self.log.events[..index].iter().rposition(|event| {
            matches!(event, Event::CallbackSet { thread: own, name, .. } if *own == thread && as_timer(name).is_some())
        })
    }

    /// `index` is that of a point, or of the event that sets a timer.
    pub fn describe(&self, index: usize) -> Operation {
        let site = self.sites(index).next();
        let mut api = site.and_then(api_name);
        let name = match &self.log.events[index] {
            Event::Point(point) if point.operation == "pool job" => {
                api.take().map_or("a pool job".into(), |api| format!("the pool job of {api}"))
            }
            Event::Point(point) => self.name_of(point),
            Event::CallbackSet { name, .. } => name.clone(),
            _ => String::new(),
        };
        let operation = Operation {
            api: api.filter(|api| !api.starts_with("timers") && !self.is_message(index)),
            name,
            place: site.and_then(|site| self.places.find(&site.caller)),
            user_place: self.sites(index).find_map(|site| self.places.find(site.user.first()?)),
            test_place: self.test_place(index),
        };
        // V8 tells where a script is only at its next call, which need not be the reading.
        let is_reading =
            matches!(self.log.events[index], Event::Point(Point { kind: Kind::Reading, .. }));
        Operation { api: operation.api.filter(|_| !is_reading), ..operation }
    }

    fn name_of(&self, point: &Point) -> String {
        let subject = self.places.shorten(&point.subject);
        match (point.kind, point.operation.as_str()) {
            (Kind::Socket, "connection") => format!("a connection to {subject}"),
            (Kind::Socket, "connect") => format!("connect to {subject}"),
            (Kind::Socket, "input") => format!("input from {subject}"),
            (Kind::Socket, Point::NEXT_WRITE) => format!("the next write to {subject}"),
            (Kind::Socket, Point::RESET) => format!("the reset from {subject}"),
            (Kind::Socket, _) => format!("a write to {subject}"),
            (Kind::Start, PROCESS_START) if !subject.is_empty() => {
                format!("the start of the process '{subject}'")
            }
            (Kind::Start, started) => format!("the start of a {started}"),
            (Kind::Reading, "date") => "a reading of the date".into(),
            (Kind::Reading, _) => "a reading of the clock".into(),
            (Kind::FileChange, operation) => format!("the synchronous {operation} of '{subject}'"),
            (Kind::TimerStart, _) => "a timer".into(),
            (_, operation) if subject.is_empty() => operation.into(),
            (_, operation) => format!("{operation} '{subject}'"),
        }
    }
}
