//! Properties of the search, on seeded programs.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use phaseloop::explore::{Explorer, replay};
use phaseloop::phases::simulation::{Delay, Part, Plan, Simulation};
use phaseloop::{EventLoop, next_tick, set_immediate, set_interval, set_timeout};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[derive(Clone, Debug)]
enum Action {
    Timeout(u64),
    UnreferencedTimeout(u64),
    IntervalTwice(u64),
    Immediate,
    Tick,
    Job,
    Spin(u64),
}

/// Each action is done by the main script, or by the callback of an earlier action.
type Program = Vec<(Action, Option<usize>)>;

/// Timers are up to `scale` times as long.
fn programs(scale: u64) -> impl Strategy<Value = Program> {
    let action = prop_oneof![
        4 => (1..6 * scale).prop_map(Action::Timeout),
        1 => (1..4 * scale).prop_map(Action::UnreferencedTimeout),
        1 => (1..4 * scale).prop_map(Action::IntervalTwice),
        3 => Just(Action::Immediate),
        1 => Just(Action::Tick),
        3 => Just(Action::Job),
        2 => (1..9_u64).prop_map(|steps| Action::Spin(steps * 400)),
    ];
    prop::collection::vec((action, 0..12_usize), 2..7).prop_map(|actions| {
        let with_parent = |(index, (action, parent))| (action, (parent < index).then_some(parent));
        actions.into_iter().enumerate().map(with_parent).collect()
    })
}

fn perform(program: &Rc<Program>, parent: Option<usize>, say: &Rc<dyn Fn(usize)>) {
    for (index, (action, _)) in program.iter().enumerate().filter(|(_, (_, its))| *its == parent) {
        let (program, say) = (program.clone(), say.clone());
        let callback = move || {
            say(index);
            perform(&program, Some(index), &say);
        };
        match *action {
            Action::Timeout(ms) => _ = set_timeout(Duration::from_millis(ms), callback),
            Action::UnreferencedTimeout(ms) => {
                _ = set_timeout(Duration::from_millis(ms), callback).unref()
            }
            Action::IntervalTwice(ms) => {
                let mut is_first = true;
                set_interval(Duration::from_millis(ms), move |timer| {
                    if !std::mem::take(&mut is_first) {
                        timer.clear();
                        callback();
                    }
                });
            }
            Action::Immediate => _ = set_immediate(callback),
            Action::Tick => next_tick(callback),
            Action::Job => EventLoop::current().queue_work(|| {}, move |()| callback()),
            Action::Spin(micros) => EventLoop::current().busy_wait(Duration::from_micros(micros)),
        }
    }
}

fn start(program: &Program, say: impl Fn(usize) + 'static) {
    perform(&Rc::new(program.clone()), None, &(Rc::new(say) as Rc<dyn Fn(usize)>));
}

/// Tries every amount of delay at every point, with no pruning. Returns whether the run reached the
/// last point in `delays`.
fn try_everything(
    program: &Program,
    jitter: u64,
    delays: Vec<Delay>,
    found: &mut BTreeSet<String>,
) -> bool {
    let simulation = Simulation::new(Plan { delays: delays.clone(), ..Plan::default() });
    let output = Rc::new(RefCell::new(String::new()));
    let written = output.clone();
    let main = || start(program, move |index| *written.borrow_mut() += &format!("{index}\n"));
    simulation.event_loop().run_main(main).unwrap();
    let journal = simulation.journal();
    if journal.cost() <= Duration::from_millis(jitter) {
        found.insert(output.take());
    }
    let exists = journal.taken.len() == delays.len();
    if exists && delays.len() < 2 {
        for point in delays.last().map_or(0, |last| last.point + 1).. {
            let with =
                |amount| [&delays[..], &[Delay { point, amount, part: Part::Whole }]].concat();
            if !(1..=jitter.max(12))
                .all(|amount| try_everything(program, jitter, with(amount), found))
            {
                break;
            }
        }
    }
    exists
}

fn orders_with_and_without_pruning(program: &Program, jitter: u64) -> [BTreeSet<String>; 2] {
    let mut unpruned = BTreeSet::new();
    try_everything(program, jitter, Vec::new(), &mut unpruned);
    let explorer = Explorer::new().jitter(Duration::from_millis(jitter)).timeout(Duration::MAX);
    let report = explorer.explore(|log| start(program, move |index| log.line(index)));
    [report.outcomes().iter().map(|outcome| outcome.output().to_owned()).collect(), unpruned]
}

#[test]
fn a_late_job_gives_an_earlier_one_more_chances_to_be_late() {
    use Action::*;
    let program =
        vec![(Job, None), (Job, None), (UnreferencedTimeout(1), Some(1)), (Immediate, None)];
    let [found, unpruned] = orders_with_and_without_pruning(&program, 2);
    assert!(found.contains("3\n1\n2\n0\n"));
    assert_eq!(found, unpruned);
}

#[test]
fn a_stall_and_a_job_that_is_late_meanwhile_take_the_jitter_once() {
    use Action::*;
    let program = vec![(Timeout(15), None), (Job, None), (Immediate, Some(0)), (Timeout(2), None)];
    let [found, unpruned] = orders_with_and_without_pruning(&program, 15);
    assert!(found.contains("0\n2\n1\n3\n"));
    assert_eq!(found, unpruned);
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_token_replays_to_its_outcome(program in programs(1)) {
        let main = |log: phaseloop::explore::Log| start(&program, move |index| log.line(index));
        for outcome in Explorer::new().explore(main).outcomes() {
            let replayed = replay(outcome.replay_token(), main).unwrap();
            prop_assert_eq!(replayed.output(), outcome.output());
        }
    }

    #[test]
    fn pruning_loses_no_order(program in programs(1), jitter in 1..4_u64) {
        let [found, unpruned] = orders_with_and_without_pruning(&program, jitter);
        prop_assert_eq!(Vec::from_iter(found.symmetric_difference(&unpruned)), [""; 0]);
    }

    #[test]
    fn skipping_amounts_loses_no_order(program in programs(4), jitter in 5..20_u64) {
        let [found, unpruned] = orders_with_and_without_pruning(&program, jitter);
        prop_assert_eq!(Vec::from_iter(found.symmetric_difference(&unpruned)), [""; 0]);
    }
}
