//! Guesses which of a run's many delays has caused its outcome. A good guess saves most of the runs
//! that shrinking needs, and a bad one costs nothing else.

use std::collections::{BTreeSet, HashMap};

use super::check::Observation;
use super::owners::is_runners;
use crate::protocol::{Event, Kind, MILLISECOND, Nanos, Point, Scope, hash, mix};
use crate::run::{Delay, RunLog};

/// Only this many events are looked at for each delay, so that a long run stays quick.
const MAX_EVENTS: usize = 500;

struct Suspect {
    delay: Delay,
    is_overtaken: bool,
    /// A hash of what was late, and of what happened meanwhile.
    pattern: u64,
    /// In lines, from the nearest place that the run's output names, as a failure's stack does.
    distance: u32,
}

/// First the delays during which something else of the user's happened. Among those, first the ones
/// that are least like the others and nearest to the failure.
pub fn in_order(found: &Observation, subject: Scope) -> Vec<Delay> {
    let run = &found.run;
    let place = run.results.failure_of(subject).and_then(|failure| failure.place.as_deref());
    let named = places_named_in(place.map_or([&run.output, &run.errors], |place| [place, ""]));
    let suspect = |delay| Suspect::new(delay, &run.log, &named);
    let mut suspects = Vec::from_iter(found.delays.iter().copied().filter_map(suspect));
    let mut alike = HashMap::<u64, usize>::new();
    suspects.iter().for_each(|suspect| *alike.entry(suspect.pattern).or_default() += 1);
    let mut distances = Vec::from_iter(suspects.iter().map(|suspect| suspect.distance));
    distances.sort_unstable();
    suspects.sort_by_key(|suspect| {
        let nearer = distances.partition_point(|&other| other < suspect.distance);
        (!suspect.is_overtaken, alike[&suspect.pattern] * (nearer + 1))
    });
    suspects.into_iter().map(|suspect| suspect.delay).collect()
}

/// One delay that may do what all have done. Short delays add up until a timer falls due, so the
/// one in which it does takes the time of those before it as well, up to `longest`.
pub fn likeliest(found: &Observation, subject: Scope, longest: Nanos) -> Option<Delay> {
    let suspects = in_order(found, subject);
    let is_short = |delay: &Delay| (MILLISECOND..longest).contains(&delay.lateness.amount);
    let lets_timer_fire = |&&delay: &&Delay| {
        found.run.log.during(delay).any(|(_, event, _)| matches!(event, Event::TimersFire { .. }))
    };
    let Some(last) = suspects.iter().find(lets_timer_fire).filter(|it| is_short(it)) else {
        return suspects.first().copied();
    };
    let earlier = found.delays.iter().take_while(|&delay| delay != last);
    let sum = earlier.chain([last]).map(|delay| delay.lateness.amount).sum::<Nanos>();
    Some(last.lasting(sum.min(longest)))
}

/// The lines of each file name, from text such as `(/app/orders.js:22:7)`.
fn places_named_in(texts: [&str; 2]) -> HashMap<&str, BTreeSet<u32>> {
    let mut places = HashMap::<_, BTreeSet<_>>::new();
    for word in texts.iter().flat_map(|text| text.split(['/', ' ', '(', ')', '\n'])) {
        let mut parts = word.split(':');
        if let (Some(file), Some(Ok(line))) = (parts.next(), parts.next().map(str::parse)) {
            places.entry(file).or_default().insert(line);
        }
    }
    places
}

impl Suspect {
    fn new(delay: Delay, log: &RunLog, named: &HashMap<&str, BTreeSet<u32>>) -> Option<Self> {
        let late = log.find(delay.key.exact)?.1;
        let (mut meanwhile, mut has_timer_fired) = (Vec::new(), false);
        for (_, event, _) in log.during(delay).take(MAX_EVENTS) {
            match event {
                Event::Point(point) if point.kind != Kind::TimerPass => meanwhile.push(point),
                Event::Arrival { key, .. } => {
                    meanwhile.extend(log.find(*key).map(|(_, point)| point))
                }
                Event::TimersFire { thread, .. } => has_timer_fired |= *thread == late.thread,
                _ => {}
            }
        }
        meanwhile.retain(|point| !log.site(point.sites.caller).is_some_and(is_runners));
        let class = |point: &Point| mix(hash(&point.operation), point.sites.caller);
        let distance = |point: &Point| {
            let frame = log.site(point.sites.user)?.user.last()?;
            let lines = named.get(frame.file.rsplit('/').next()?)?;
            lines.iter().map(|line| line.abs_diff(frame.line)).min()
        };
        let classes = BTreeSet::from_iter(meanwhile.iter().copied().map(class));
        Some(Self {
            delay,
            is_overtaken: has_timer_fired || !meanwhile.is_empty(),
            pattern: classes.into_iter().fold(mix(class(late), has_timer_fired.into()), mix),
            distance: meanwhile
                .into_iter()
                .chain([late])
                .filter_map(distance)
                .min()
                .unwrap_or(u32::MAX),
        })
    }
}
