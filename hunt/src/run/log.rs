//! What the preloaded library has logged during a run, in the order it happened.

use std::collections::HashMap;

use super::Delay;
use crate::protocol::{Event, Kind, Nanos, Point, Scope, Site};

pub struct RunLog {
    pub events: Vec<Event>,
    sites: HashMap<u64, Site>,
    /// From a point's exact key to its index in `events`.
    indices: HashMap<u64, usize>,
    /// For each thread, the index and the time of each pass in which its timers fire.
    timer_passes: HashMap<u64, Vec<(usize, Nanos)>>,
    /// For each scope, the indices of its first and its last point.
    spans: HashMap<Scope, (usize, usize)>,
}

impl RunLog {
    pub fn new(mut events: Vec<Event>) -> Self {
        let (mut sites, mut indices, mut spans) = (HashMap::new(), HashMap::new(), HashMap::new());
        // A reading of the clock is located only afterwards, so the log is read backwards.
        let (mut located, mut timer_passes) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        for (index, event) in events.iter_mut().enumerate().rev() {
            match event {
                Event::Site(site) => _ = sites.insert(site.id, site.clone()),
                Event::ReadingsLocated { thread, site } => _ = located.insert(*thread, *site),
                Event::TimersFire { thread, time } => {
                    timer_passes.entry(*thread).or_default().push((index, *time))
                }
                Event::Point(point) => {
                    indices.insert(point.key.exact, index);
                    spans.entry(point.scope).or_insert((index, index)).0 = index;
                    if point.kind == Kind::Reading {
                        point.sites.caller = located.get(&point.thread).copied().unwrap_or(0);
                    }
                }
                _ => {}
            }
        }
        timer_passes.values_mut().for_each(|passes| passes.reverse());
        Self { events, sites, indices, timer_passes, spans }
    }

    pub fn site(&self, id: u64) -> Option<&Site> {
        self.sites.get(&id)
    }

    /// Each with its index in `events`.
    pub fn points(&self) -> impl Iterator<Item = (usize, &Point)> {
        self.events.iter().enumerate().filter_map(|(index, event)| match event {
            Event::Point(point) => Some((index, point)),
            _ => None,
        })
    }

    pub fn find(&self, exact_key: u64) -> Option<(usize, &Point)> {
        let index = *self.indices.get(&exact_key)?;
        if let Event::Point(point) = &self.events[index] { Some((index, point)) } else { None }
    }

    /// The events from the first point of `scope` to its last.
    pub fn span_of(&self, scope: Scope) -> &[Event] {
        self.spans.get(&scope).map_or(&[], |&(first, last)| &self.events[first..=last])
    }

    pub fn points_of(&self, scope: Scope) -> impl Iterator<Item = &Point> {
        self.span_of(scope).iter().filter_map(move |event| match event {
            Event::Point(point) if point.scope == scope => Some(point),
            _ => None,
        })
    }

    /// The delays that took place.
    pub fn delays(&self) -> Vec<Delay> {
        self.points().filter_map(|(_, point)| delay_at(point)).collect()
    }

    /// Those of `planned` that took place, in the order they did.
    pub fn taken(&self, planned: &[Delay]) -> Vec<Delay> {
        let mut points =
            Vec::from_iter(planned.iter().filter_map(|delay| self.find(delay.key.exact)));
        points.sort_by_key(|&(index, _)| index);
        points.into_iter().filter_map(|(_, point)| delay_at(point)).collect()
    }

    /// The events that took place while `delay` was holding something back, each with its index
    /// and with how long after the delay's start it came.
    pub fn during(&self, delay: Delay) -> impl Iterator<Item = (usize, &Event, Nanos)> {
        let found = self.find(delay.key.exact);
        let (index, start) =
            found.map_or((self.events.len(), 0), |(index, point)| (index + 1, point.time));
        let timed = self.events.iter().enumerate().skip(index).filter_map(move |(index, event)| {
            Some((index, event, event.time()?.saturating_sub(start)))
        });
        timed.take_while(move |&(_, event, after)| {
            let is_arrival = matches!(event, Event::Arrival { key, .. } if *key == delay.key.exact);
            !is_arrival && after <= delay.lateness.amount
        })
    }

    /// When the timers of `thread` fire after the event at `index`.
    pub fn timer_times(&self, index: usize, thread: u64) -> impl Iterator<Item = Nanos> {
        let passes = self.timer_passes.get(&thread).map_or(&[][..], Vec::as_slice);
        passes[passes.partition_point(|&(at, _)| at < index)..].iter().map(|&(_, time)| time)
    }
}

fn delay_at(&Point { key, kind, scope, lateness, .. }: &Point) -> Option<Delay> {
    Some(Delay { key, kind, scope, lateness: lateness? })
}
