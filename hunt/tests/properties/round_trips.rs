//! What is written can be read back.

use phaseloop_hunt::protocol::{
    COMMAND, Event, Frame, Key, Kind, Lateness, Launch, MICROSECOND, MILLISECOND, Pace, Part,
    Point, SECOND, Site, SiteIds,
};
use phaseloop_hunt::run::{DateSetting, Delay, MODEL, Selection, Work};
use phaseloop_hunt::token::Token;
use proptest::collection::{btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::cases;
use crate::fake::point;

/// From the first release.
const H1_TOKENS: [&str; 6] = [
    "h1-029u5ku51s03us8",
    "h1-029u5ku51s0dpd70oam1928p346g",
    "h1-029u5ku51s0dn6c6mrc0d37k0fmmo",
    "h1-029u5ku51s0c9ltlpighh27e0ndfa",
    "h1-029u5ku51s0dpd70oam192fe0mqg8",
    "h1-029u5ku51s0dn6c6mrc0d37k0feb9o62lga8i69lvs",
];

fn kinds() -> impl Strategy<Value = Kind> {
    select(Vec::from_iter((0..).map_while(Kind::from_number)))
}

/// Whole microseconds, up to an hour.
fn latenesses() -> impl Strategy<Value = Lateness> {
    (0..3_600_000_000_u64, select(&[Part::Whole, Part::Callback, Part::Submitter][..]))
        .prop_map(|(amount, part)| Lateness { amount: amount * MICROSECOND, part })
}

fn texts() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..20).prop_map(String::from_iter)
}

fn frames() -> impl Strategy<Value = Frame> {
    (texts(), any::<[u32; 2]>()).prop_map(|(file, [line, column])| Frame { file, line, column })
}

prop_compose! {
    fn points()(
        kind in kinds(), lateness in option::of(latenesses()), [operation, subject] in [texts(), texts()],
        [exact, portable, scope, thread, time, caller, user] in any::<[u64; 7]>(),
        [is_user_site_a_guess, is_network] in any::<[bool; 2]>(),
    ) -> Point {
        let mut point = point(kind, Key { exact, portable }, &operation);
        (point.scope, point.thread, point.time) = (scope, thread, time);
        (point.sites, point.subject, point.lateness) = (SiteIds { caller, user }, subject, lateness);
        Point { is_user_site_a_guess, is_network, ..point }
    }
}

prop_compose! {
    fn one_event_of_each_kind()(
        point in points(), [thread, id, time, other] in any::<[u64; 4]>(),
        [text, more] in [texts(), texts()], caller in frames(), user in vec(frames(), 0..4),
        launch in option::of(any::<[Vec<u8>; 4]>()),
    ) -> Vec<Event> {
        let launch = launch.map(|[program, folder, arguments, environment]| {
            Launch { program, folder, arguments, environment }
        });
        vec![
            Event::CallbackSet { thread, id, sites: point.sites, name: text.clone() },
            Event::Point(point),
            Event::Arrival { key: id, thread, time },
            Event::TimersFire { thread, time },
            Event::Site(Site { id, api: (text.clone(), more.clone()), caller, user }),
            Event::ReadingsLocated { thread, site: id },
            Event::CallbackRuns { thread, id, time },
            Event::SourceMap { file: text.clone(), url: more },
            Event::Thread { thread, parent: other, launch },
            Event::Report { thread, time, real_time: other, json: text },
            Event::OutsideContact { scope: id },
        ]
    }
}

prop_compose! {
    /// A token keeps neither the exact key nor the scope.
    fn delays()(number: u64, kind in kinds(), lateness in latenesses()) -> Delay {
        Delay { key: Key { exact: 0, ..Key::default().with(number) }, kind, scope: COMMAND, lateness }
    }
}

prop_compose! {
    fn selections()(
        whole in btree_set(0..1_u64 << 48, 1..4), partly in btree_set(1..1_u64 << 48, 0..4),
        skipped in btree_set(1..1_u64 << 48, 0..4),
    ) -> Selection {
        Selection { whole, partly, skipped, ..Selection::default() }
    }
}

prop_compose! {
    fn tokens()(
        pace in option::of(select(Vec::from_iter((0..).map_while(Pace::from_number)))), seed: Option<u32>,
        horizon in option::of(1..100_000_u64), node in option::of(1..100_u32),
        selection in option::of(selections()), subject: Index, delays in vec(delays(), 0..5),
        work in vec((0..1_u64 << 40, 0..1_u64 << 32), 0..4), has_all_jobs: bool,
        date in option::of((0..1_u64 << 48, 1..1_u64 << 42, any::<bool>())),
    ) -> Token {
        let selected = selection.iter().flat_map(|it| it.whole.iter().chain(&it.partly));
        let subject = **subject.get(&Vec::from_iter(selected.chain([&COMMAND])));
        let horizon = horizon.map(|seconds| seconds * SECOND);
        let work = work.into_iter().map(|(key, length)| Work { key, length: length * MICROSECOND }).collect();
        let date = date.map(|(at, date, has_other_zone)| DateSetting { at, date: date * MILLISECOND, has_other_zone });
        Token { model: MODEL, pace, seed, horizon, node, subject, selection, work, has_all_jobs, date, delays }
    }
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn an_event_survives_a_round_trip(events in one_event_of_each_kind()) {
        for event in events {
            prop_assert_eq!(Event::decode(&mut event.encode().into_iter()), Some(event));
        }
    }

    #[test]
    fn a_token_survives_a_round_trip(token in tokens()) {
        prop_assert_eq!(Token::decode(&token.encode()), Ok(token));
    }

    #[test]
    fn a_token_that_is_cut_short_is_refused(token in tokens(), end: Index) {
        let text = token.encode();
        prop_assert!(Token::decode(&text[..end.index(text.len())]).is_err());
    }
}

#[test]
fn a_token_of_the_first_release_is_read_and_keeps_its_delays_in_the_latest_form() {
    for (text, delays) in H1_TOKENS.into_iter().zip([0, 1, 1, 1, 1, 2]) {
        let mut token = Token::decode(text).unwrap();
        assert_eq!((token.model, token.subject, token.delays.len()), (1, COMMAND, delays));
        assert_eq!(token.selection, None);
        token.model = MODEL;
        assert_eq!(Token::decode(&token.encode()), Ok(token));
    }
}
