//! Names the jobs, socket events and timers of a run as the user knows them.

use std::collections::HashMap;

use phaseloop_common::causes::Operation;

use super::places::Places;
use crate::protocol::{Event, Kind, Nanos, PROCESS_START, Point, Site, hash, mix};
use crate::run::RunLog;
use crate::search::owners::is_runners;

fn is_timer(name: &str) -> bool {
    name.ends_with(" ms")
}

pub struct Operations<'a> {
    pub log: &'a RunLog,
    places: Places<'a>,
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
    pub fn new(log: &'a RunLog, folder: &'a str) -> Self {
        let (mut timers, mut counts, mut callbacks) = (HashMap::new(), HashMap::new(), Vec::new());
        let mut next_of =
            |class| mix(class, *counts.entry(class).and_modify(|count| *count += 1).or_insert(0));
        for (index, event) in log.events.iter().enumerate() {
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
                    });
                }
                Event::CallbackSet { thread, id, sites, ref name } => {
                    let class = next_of(mix(sites.caller, hash(name)));
                    timers.insert((thread, id), (index, class, is_timer(name)));
                }
                Event::CallbackRuns { thread, id, time } => {
                    let Some(&(origin, class, is_timer)) = timers.get(&(thread, id)) else {
                        continue;
                    };
                    let identity = next_of(class);
                    callbacks.push(Callback { index, origin, thread, time, identity, is_timer });
                }
                _ => {}
            }
        }
        Self { log, places: Places::new(log, folder), callbacks }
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

    pub fn is_runners(&self, index: usize) -> bool {
        self.sites(index).next().is_some_and(is_runners)
    }

    pub fn is_users(&self, index: usize) -> bool {
        !self.is_runners(index) && self.sites(index).any(|site| !site.user.is_empty())
    }

    /// The event at which `thread` has last set a timer, before the event at `index`.
    pub fn timer_before(&self, index: usize, thread: u64) -> Option<usize> {
        self.log.events[..index].iter().rposition(|event| {
            matches!(event, Event::CallbackSet { thread: own, name, .. } if *own == thread && is_timer(name))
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
            name,
            api: api.filter(|api| !api.starts_with("timers")),
            place: site.and_then(|site| self.places.find(&site.caller)),
            user_place: self.sites(index).find_map(|site| self.places.find(site.user.first()?)),
        };
        match (&self.log.events[index], &operation.place) {
            // V8 tells where a script is only at its next call or turn of a loop.
            (Event::Point(Point { kind: Kind::Reading, .. }), place) => {
                let after = place
                    .as_ref()
                    .map(|place| format!(", shortly before {place}"))
                    .unwrap_or_default();
                Operation { name: operation.name + &after, ..Operation::default() }
            }
            _ => operation,
        }
    }

    fn name_of(&self, point: &Point) -> String {
        let subject = self.places.shorten(&point.subject);
        match (point.kind, point.operation.as_str()) {
            (Kind::Socket, "connection") => format!("a connection to {subject}"),
            (Kind::Socket, "connect") => format!("connect to {subject}"),
            (Kind::Socket, "input") => format!("input from {subject}"),
            (Kind::Socket, Point::NEXT_WRITE) => format!("the next write to {subject}"),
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
