//! The dates on which tests tend to fail, and which tests read the date.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use jiff::civil::{Date, date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::Variation;
use crate::protocol::{COMMAND, Kind, MILLISECOND, Nanos, Point, SECOND, Scope, costs};
use crate::run::{DateSetting, OTHER_ZONE, Run};
use crate::search::Options;
use crate::search::owners::is_runners;
use crate::search::suite::Suite;

const HOUR: Nanos = 3600 * SECOND;
/// Midnight is put into this many of the longest gaps between a test's readings of the date.
const GAPS: usize = 3;
/// Each gap gets the local midnight and that of UTC.
const MIDNIGHTS: usize = 2 * GAPS;
const DAYS: usize = 5;
pub const ROUNDS: usize = MIDNIGHTS + DAYS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// The clock passes it while the test runs.
    Midnight,
    NewSecond,
    EndOfLongMonth,
    EndOfYear,
    LeapDay,
    /// Some hours before a change of daylight saving time.
    ClocksChange,
}

/// For each test that reads the date, what to try in each round.
pub struct Calendar(BTreeMap<Scope, Vec<Option<Variation>>>);

fn to_nanos(time: Timestamp) -> Nanos {
    time.as_millisecond() as u64 * MILLISECOND
}

fn to_timestamp(date: Nanos) -> Timestamp {
    Timestamp::from_nanosecond(date.into()).unwrap_or_default()
}

fn zone_named(name: &str) -> TimeZone {
    let name = name.trim_start_matches(':');
    TimeZone::get(name).or_else(|_| TimeZone::posix(name)).unwrap_or(TimeZone::UTC)
}

/// The value of `TZ` that the test `id` has run under, if any.
fn chosen_zone(id: Scope, suite: &Suite) -> Option<&str> {
    let zones = &suite.subjects[&id].first_run.results.zones;
    let only = zones.values().next_back().filter(|_| id == COMMAND);
    zones.get(&suite.test(id).thread).or(only).map(String::as_str)
}

/// Such as `2027-03-31 12:00:00 (Europe/Rome)`.
pub fn in_words(setting: DateSetting, id: Scope, suite: &Suite, options: &Options) -> String {
    let own = chosen_zone(id, suite).unwrap_or(&options.zone);
    let name = if setting.has_other_zone { OTHER_ZONE } else { own };
    let time = to_timestamp(setting.date).to_zoned_datetime(zone_named(name));
    format!("{} ({name})", time.strftime("%F %T%.f"))
}

/// The same setting without what is special about it. If the test fails with this too, the occasion
/// is not the cause.
pub fn ordinary(occasion: Occasion, setting: DateSetting) -> DateSetting {
    let date = match occasion {
        // The second still ticks over at the same moment of the test, but no minute does.
        Occasion::Midnight => setting.date - HOUR - 30 * SECOND,
        Occasion::NewSecond => setting.date / SECOND * SECOND,
        // The same day of the week.
        _ => setting.date - 14 * 24 * HOUR,
    };
    DateSetting { date, ..setting }
}

/// The special days that are nearest to `now`, in which certificates are likeliest to be valid.
fn special_days(now: Timestamp, zone: &TimeZone, may_change_zone: bool) -> Vec<Variation> {
    let today = now.to_zoned_datetime(zone.clone()).date();
    let nearest = |days: &[(i8, i8)]| {
        let years = today.year() - 4..=today.year() + 4;
        let all = years.flat_map(|year| days.iter().map(move |&(m, d)| Date::new(year, m, d)));
        let day = all.flatten().min_by_key(|day| day.duration_since(today).abs());
        let noon = day.unwrap_or(date(2000, 1, 1)).at(12, 0, 0, 0);
        zone.to_timestamp(noon).unwrap_or(now)
    };
    let changes_in = |zone: &TimeZone| {
        let around = [zone.following(now).next(), zone.preceding(now).next()];
        let times = around.into_iter().flatten().map(|change| change.timestamp());
        Vec::from_iter(times.filter(|time| time.duration_since(now).abs().as_hours() < 366 * 24))
    };
    let has_other_zone = may_change_zone && changes_in(zone).is_empty();
    let changes = changes_in(&if has_other_zone { zone_named(OTHER_ZONE) } else { zone.clone() });
    let changes = changes.into_iter().map(|time| {
        (Occasion::ClocksChange, time - SignedDuration::from_hours(12), has_other_zone)
    });
    let days = [
        // These have a shorter month on both sides.
        (Occasion::EndOfLongMonth, nearest(&[(3, 31), (5, 31), (10, 31)]), false),
        (Occasion::EndOfYear, nearest(&[(12, 31)]), false),
        (Occasion::LeapDay, nearest(&[(2, 29)]), false),
    ];
    let variation = |(occasion, time, has_other_zone)| {
        Variation::Date(occasion, DateSetting { at: COMMAND, date: to_nanos(time), has_other_zone })
    };
    days.into_iter().chain(changes).map(variation).collect()
}

/// The milliseconds of `run` at which the test `id` reads the date, or its file does for it.
fn readings(run: &Run, id: Scope, suite: &Suite) -> BTreeSet<u64> {
    let site = |point: &Point| run.log.site(point.sites.caller);
    let is_date = |point: &&Point| {
        point.kind == Kind::Reading
            && point.operation == "date"
            && site(point).is_some_and(|site| {
                !is_runners(site) && !site.caller.file.starts_with("node:") && !site.user.is_empty()
            })
    };
    // What a library reads as it loads is seldom compared with anything.
    let is_direct = |point: &&Point| site(point).is_some_and(|it| it.user[0] == it.caller);
    let around = suite.lineage(id).skip(1).flat_map(|outer| run.log.points_of(outer));
    let all = run.log.points_of(id).filter(is_date).chain(around.filter(is_date).filter(is_direct));
    all.map(|point| (point.time + costs::TICK_OFFSET) / MILLISECOND).collect()
}

/// The settings that put `midnight` between two of the readings of `id` in `run`, the longest gap
/// first. The date is set as `anchor` starts.
pub fn across(
    midnight: Nanos,
    run: &Run,
    (id, anchor): (Scope, Scope),
    suite: &Suite,
) -> Vec<DateSetting> {
    let first_point = run.log.points_of(anchor).next().filter(|_| anchor != COMMAND);
    let start = first_point.map_or(0, |point| point.time / MILLISECOND);
    let readings = Vec::from_iter(readings(run, id, suite));
    let mut gaps = Vec::from_iter(readings.array_windows().filter(|&&[_, later]| later >= start));
    gaps.sort_by_key(|&&[earlier, later]| std::cmp::Reverse(later - earlier.max(start)));
    let setting = |&[earlier, later]: &[u64; 2]| {
        let middle = (earlier + later).div_ceil(2).saturating_sub(start);
        DateSetting { at: anchor, date: midnight - middle * MILLISECOND, has_other_zone: false }
    };
    gaps.into_iter().take(GAPS).map(setting).collect()
}

/// The midnight that a setting from [`across`] leads up to. Every zone's is on a quarter of an hour.
pub fn midnight_after(setting: DateSetting) -> Nanos {
    setting.date.next_multiple_of(HOUR / 4)
}

impl Calendar {
    pub fn new(suite: &Suite, options: &Options) -> Self {
        let (now, mut calendar) = (to_timestamp(options.date), BTreeMap::new());
        let (mut days, mut midnights) = (HashMap::new(), HashMap::new());
        for (&id, subject) in suite.subjects.iter().filter(|&(&id, _)| suite.is_test(id)) {
            let (run, file) = (&subject.first_run, suite.file_of(id));
            if suite.has_outside_clock(id) || readings(run, id, suite).is_empty() {
                continue;
            }
            let chosen = chosen_zone(id, suite);
            let zone = zone_named(chosen.unwrap_or(&options.zone));
            let [local, utc] = [&zone, &TimeZone::UTC].map(|zone| {
                let tomorrow = now.to_zoned_datetime(zone.clone()).tomorrow();
                tomorrow.and_then(|it| it.start_of_day()).map_or(0, |it| to_nanos(it.timestamp()))
            });
            // Concurrent tests share a date, so the first one of a file chooses it for all.
            let anchor = if suite.is_concurrent(id) { file } else { id };
            let at_midnight = midnights.entry(anchor).or_insert_with(Vec::new);
            if at_midnight.is_empty() {
                for midnight in BTreeSet::from([local, utc]) {
                    let settings = across(midnight, run, (id, anchor), suite).into_iter();
                    at_midnight.extend(settings.map(|it| Variation::Date(Occasion::Midnight, it)));
                }
            }
            let days =
                days.entry(chosen).or_insert_with(|| special_days(now, &zone, chosen.is_none()));
            // The likeliest midnight, the special days, and then the other midnights.
            let rounds = [at_midnight.first().copied()].into_iter();
            let rounds = rounds.chain((0..DAYS).map(|index| days.get(index).copied()));
            calendar
                .insert(id, rounds.chain(at_midnight.iter().skip(1).copied().map(Some)).collect());
        }
        Self(calendar)
    }

    pub fn variation(&self, id: Scope, round: usize) -> Option<Variation> {
        *self.0.get(&id)?.get(round)?
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
