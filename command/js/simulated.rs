//! Runs a script on the simulated driver, isolated from the real clock and network. This serves
//! `explore`, `explain` and replays.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;
use std::time::Duration;

use super::outline::{self, Action};
use super::stdio::{Stdio, Stream};
use super::{Host, Launch, Script, realm, stack};
use phaseloop::internals::explore::{Ending, Halt, MAX_OUTPUT, Program, Run};
use phaseloop::phases::simulation::Simulation;
use phaseloop::phases::{Error, EventLoop};

/// The engine calls its interrupt handler every 10,000 calls and jumps. V8 may take up to about
/// this long for the same work.
pub(super) const WORK_PER_INTERRUPT: Duration = Duration::from_micros(500);
const INTERRUPTS_PER_SAMPLE: u64 = 16;
/// 2026-01-01, 12:00 UTC. Replay tokens depend on it.
pub(super) const FIRST_DATE: Duration = Duration::from_secs(1_767_268_800);

#[derive(Clone)]
pub(crate) struct SimulatedScript {
    pub script: Script,
    pub heap_limit: usize,
}

/// What the bindings find in the realm of a simulated run.
pub(super) struct Simulated {
    pub simulation: Simulation,
    /// Why the error that the script died of says nothing about what it does on the real thing.
    pub unusable: Cell<Option<String>>,
    was_halted: Cell<bool>,
    /// Where the script was at the latest sample.
    place: RefCell<Option<stack::Position>>,
}

impl SimulatedScript {
    /// Like [`run_with`](Self::run_with), but keeps the output.
    pub fn run_captured(
        &self,
        simulation: &Simulation,
        halt: &Halt,
        adjust: impl FnOnce(&mut Launch),
    ) -> Run {
        let captured = Rc::new(Captured::default());
        let ending = self.run_with(simulation, halt, captured.clone(), adjust);
        let [output, errors] =
            captured.0.take().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let ending = match ending {
            _ if output.len() > MAX_OUTPUT => Ending::TooMuchOutput,
            Ending::Unusable(why) => Ending::Unusable(why_unusable(&why, &errors)),
            ending => ending,
        };
        Run::new(output, errors, ending)
    }

    /// Runs the script once. `adjust` may change the launch first.
    pub fn run_with(
        &self,
        simulation: &Simulation,
        halt: &Halt,
        stdio: Rc<dyn Stdio>,
        adjust: impl FnOnce(&mut Launch),
    ) -> Ending {
        let simulated = Rc::new(Simulated {
            simulation: simulation.clone(),
            unusable: Cell::new(None),
            was_halted: Cell::new(false),
            place: RefCell::default(),
        });
        let mut launch = Launch {
            heap_limit: self.heap_limit,
            on_interrupt: Some(Box::new(interrupt_handler(Rc::clone(&simulated), halt.clone()))),
            state: vec![simulated.clone()],
            ..Launch::new(self.script.clone(), Rc::new(Piped(stdio, simulation.clone())))
        };
        adjust(&mut launch);
        simulation.set_first_date(FIRST_DATE);
        simulation.locate_delays_with(|| stack::source_of(()));
        match realm::run(simulation.event_loop(), launch) {
            _ if simulated.was_halted.get() || simulation.is_cut_short() => Ending::Halted {
                place: simulated
                    .place
                    .take()
                    .filter(|at| at.line > 0)
                    .map(|at| at.in_words(&self.script.name)),
            },
            _ if let Some(why) = simulated.unusable.take() => Ending::Unusable(why),
            Ok(code) => Ending::Exit(code & 0xff),
            Err(Error::Stalled) => Ending::WaitsForever,
            Err(error) => Ending::Unusable(error.to_string()),
        }
    }
}

thread_local! {
    static IS_IN_FILE_CALL: Cell<bool> = const { Cell::new(false) };
}

/// Makes a file call that a pool job may take effect just before. `name` is for the cause of a race.
/// Every use of the disk outside a job must come through here. One inside another is a part of that.
pub(super) fn synchronously<R>(name: impl FnOnce() -> String, call: impl FnOnce() -> R) -> R {
    match Simulation::current() {
        Some(simulation) if !IS_IN_FILE_CALL.replace(true) => {
            let result = simulation.call_synchronously(name, || outline::call(call));
            IS_IN_FILE_CALL.set(false);
            result
        }
        _ => call(),
    }
}

/// The message for a script that cannot be run: `why`, then its standard error. If that already
/// starts with a message from phaseloop, it is used alone.
pub(crate) fn why_unusable(why: &str, errors: &str) -> String {
    let ours = errors.strip_prefix("phaseloop: ").map(String::from);
    ours.unwrap_or_else(|| format!("{why}\n{errors}")).trim_end().to_owned()
}

fn interrupt_handler(simulated: Rc<Simulated>, halt: Halt) -> impl FnMut() {
    let (mut interrupts, mut since_halt) = (0_u64, 0_u64);
    move || {
        // A promise's executor turns even an interrupt into a rejection, so a halted script can
        // keep running. If it does, make every call throw.
        since_halt += u64::from(simulated.was_halted.get());
        if since_halt > INTERRUPTS_PER_SAMPLE {
            EventLoop::current().exit();
            return stack::forbid_calls();
        }
        outline::act(Action::Work);
        simulated.simulation.allow_for_work(WORK_PER_INTERRUPT);
        interrupts += 1;
        let is_retry = interrupts > INTERRUPTS_PER_SAMPLE && simulated.place.borrow().is_none();
        if is_retry || interrupts.is_multiple_of(INTERRUPTS_PER_SAMPLE) {
            match stack::position_or_file() {
                Some(place) => _ = simulated.place.replace(Some(place)),
                // A short loop can be in step with the interrupts, so that each one lands outside
                // the script's own code. Shift the next one.
                None => stack::make_empty_calls(interrupts % 3),
            }
            if halt.is_due() {
                if !simulated.was_halted.replace(true) {
                    simulated.place.borrow_mut().iter_mut().for_each(stack::Position::move_to_loop);
                }
                EventLoop::current().exit();
            }
        }
    }
}

impl Program for SimulatedScript {
    fn run(&self, simulation: &Simulation, halt: &Halt) -> Run {
        self.run_captured(simulation, halt, |_| {})
    }

    /// The path, a shebang and the last line break do not count, so that a token works in another checkout.
    fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        let source = self.script.source.trim_end();
        let after_shebang = source.split_once('\n').filter(|(first, _)| first.starts_with("#!"));
        hasher.update(after_shebang.map_or(source, |(_, code)| code).as_bytes());
        for argument in &self.script.arguments {
            hasher.update(format!("\0{argument}").as_bytes());
        }
        if self.script.host == Host::Node10 {
            hasher.update(b"\0node10");
        }
        if let Host::Browser { clicks, site } = &self.script.host {
            hasher.update(format!("\0browser\0{}", clicks.join("\0")).as_bytes());
            for (url, answer) in site.given() {
                hasher.update(format!("\0respond\0{url}\0").as_bytes());
                hasher.update(&answer.body);
            }
        }
        // Zero is for closures.
        hasher.finalize().max(1)
    }

    fn stack_size(&self) -> usize {
        stack::THREAD_STACK
    }
}

/// Output that never counts as a terminal, so that a replay prints what the search saw.
struct Piped(Rc<dyn Stdio>, Simulation);

impl Stdio for Piped {
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        outline::act(Action::Print);
        self.1.end_spin();
        self.0.write(stream, bytes)
    }
}

#[derive(Default)]
struct Captured(RefCell<[Vec<u8>; 2]>);

impl Stdio for Captured {
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let kept = &mut self.0.borrow_mut()[stream as usize];
        if kept.len() <= MAX_OUTPUT {
            kept.extend_from_slice(bytes);
        } else if stream == Stream::Out {
            EventLoop::current().exit();
        }
        Ok(())
    }
}
