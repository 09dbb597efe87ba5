//! Names the jobs, socket events and timers of a run as the user knows them.

use std::collections::HashMap;

use phaseloop::internals::explore::Operation;

use super::owners::is_runners;
use super::places::Places;
use super::protocol::{Event, Kind, PROCESS_START, Point, Site, hash, mix};
use super::run_log::RunLog;

/// How many callbacks back to look for a line of the user's.
const MAX_ANCESTORS: usize = 64;

pub struct Operations<'a> {
    pub log: &'a RunLog,
    places: Places<'a>,
    /// For each event, the note that scheduled the callback in which it took place.
    scheduled_by: Vec<Option<usize>>,
    /// In order.
    pub callbacks: Vec<Callback>,
}

/// A callback of a job, a socket, a timer or an immediate has run.
#[derive(Clone, Copy)]
pub struct Callback {
    /// The indices of the events at which it ran, and at which it was scheduled.
    pub index: usize,
    pub origin: usize,
    pub thread: u64,
    /// The same in another run.
    pub identity: u64,
    pub is_timer: bool,
}

/// What `describe.js` says as a callback is scheduled: `set ID`, and for a timer its name after that.
fn scheduled(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix("set ")?;
    Some(rest.split_once(' ').unwrap_or((rest, "")))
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
        let (mut notes, mut running, mut counts) = (HashMap::new(), HashMap::new(), HashMap::new());
        let (mut scheduled_by, mut callbacks) = (vec![None; log.events.len()], Vec::new());
        for (index, event) in log.events.iter().enumerate() {
            match *event {
                Event::Point(Point { thread, .. }) => {
                    scheduled_by[index] = running.get(&thread).copied()
                }
                Event::Arrival { key, thread, .. } => {
                    let callback = |(origin, _)| Callback {
                        index,
                        origin,
                        thread,
                        identity: key,
                        is_timer: false,
                    };
                    callbacks.extend(log.find(key).map(callback));
                }
                Event::Note { thread, site, ref text, .. } => {
                    if let Some((id, name)) = scheduled(text) {
                        scheduled_by[index] = running.get(&thread).copied();
                        notes.insert((thread, id), (index, site, name));
                    } else if let Some(&(origin, site, name)) =
                        notes.get(&(thread, text.trim_start_matches("run ")))
                    {
                        running.insert(thread, origin);
                        if !name.is_empty() {
                            let class = mix(site, hash(name));
                            let identity = mix(
                                class,
                                *counts.entry(class).and_modify(|count| *count += 1).or_insert(0),
                            );
                            callbacks.push(Callback {
                                index,
                                origin,
                                thread,
                                identity,
                                is_timer: name != "setImmediate",
                            });
                        }
                    }
                }
                _ => {}
            }
        }
        Self { log, places: Places::new(log, folder), scheduled_by, callbacks }
    }

    /// The sites of an event and of the callbacks that led to it, nearest first.
    fn sites(&self, index: usize) -> impl Iterator<Item = &'a Site> {
        let chain = std::iter::successors(Some(index), |&index| self.scheduled_by[index]);
        let ids = chain.take(MAX_ANCESTORS).flat_map(|index| match &self.log.events[index] {
            Event::Point(point) if !point.is_user_site_a_guess => [point.site, point.user_site],
            Event::Point(Point { site, .. }) | Event::Note { site, .. } => [*site, 0],
            _ => [0, 0],
        });
        ids.filter_map(|id| self.log.site(id))
    }

    pub fn is_runners(&self, index: usize) -> bool {
        self.sites(index).next().is_some_and(is_runners)
    }

    pub fn is_users(&self, index: usize) -> bool {
        !self.is_runners(index) && self.sites(index).any(|site| site.user.is_some())
    }

    /// The note of the timer that `thread` has set last before the event at `index`.
    pub fn timer_before(&self, index: usize, thread: u64) -> Option<usize> {
        self.log.events[..index].iter().rposition(|event| {
            matches!(event, Event::Note { thread: own, text, .. }
                if *own == thread && scheduled(text).is_some_and(|(_, name)| name.ends_with("ms")))
        })
    }

    /// `index` is that of a point, or of a note that schedules a timer.
    pub fn describe(&self, index: usize) -> Operation {
        let site = self.sites(index).next();
        let mut api = site.and_then(api_name);
        let name = match &self.log.events[index] {
            Event::Point(point) if point.operation == "pool job" => {
                api.take().map_or("a pool job".into(), |api| format!("the pool job of {api}"))
            }
            Event::Point(point) => self.name_of(point),
            Event::Note { text, .. } => scheduled(text).map_or("", |(_, name)| name).into(),
            _ => String::new(),
        };
        let is_reading =
            matches!(&self.log.events[index], Event::Point(point) if point.kind == Kind::Reading);
        Operation {
            name,
            api: api.filter(|api| !api.starts_with("timers") && !is_reading),
            place: site.and_then(|site| self.places.find(&site.caller)),
            user_place: self.sites(index).find_map(|site| self.places.find(site.user.as_ref()?)),
        }
    }

    fn name_of(&self, point: &Point) -> String {
        let subject = self.places.shorten(&point.subject);
        match (point.kind, point.operation.as_str()) {
            (Kind::Socket, "connection") => format!("a connection to {subject}"),
            (Kind::Socket, "connect") => format!("connect to {subject}"),
            (Kind::Socket, "input") => format!("input from {subject}"),
            (Kind::Socket, _) => format!("a write to {subject}"),
            (Kind::Start, PROCESS_START) if !subject.is_empty() => {
                format!("the start of the process '{subject}'")
            }
            (Kind::Start, started) => format!("the start of a {started}"),
            (Kind::Reading, "date") => "a reading of the date".into(),
            (Kind::Reading, _) => "a reading of the clock".into(),
            (Kind::TimerStart, _) => "a timer".into(),
            (_, operation) if subject.is_empty() => operation.into(),
            (_, operation) => format!("{operation} '{subject}'"),
        }
    }
}
