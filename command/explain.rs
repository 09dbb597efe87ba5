//! A run of the real loop, recorded step by step, and the views of such a recording.

#![forbid(unsafe_code)]

mod browser;
mod files;
mod host;
mod log;
mod node;
mod node10;
pub(crate) mod page;
mod queues;
pub(crate) mod recording;
mod steps;
pub(crate) mod table;

use std::time::Duration;

pub(crate) use recording::Recording;

use self::log::{Event, Limit};
use self::steps::StepBuilder;
use crate::js::Host;
use crate::js::stdio::Stream;
use crate::js::{Script, SimulatedScript, why_unusable};
use phaseloop::internals::explore::{Ending, Halt, MAX_OUTPUT, Program};
use phaseloop::internals::explore::{encode_token, explain_causes};
use phaseloop::phases::simulation::{Journal, Plan, Simulation};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub steps: usize,
    pub time: Duration,
}

/// Runs the script once as `plan` says. Fails, with the reason, if it cannot be loaded.
pub(crate) fn record(
    script: &SimulatedScript,
    plan: &Plan,
    limits: Limits,
    halt: &Halt,
) -> Result<(Recording, Journal), String> {
    let (host, simulation) = (host_of(&script.script), Simulation::new(plan.clone()));
    let log = log::watch(script, &simulation, halt, limits.steps);
    if let (Ending::Unusable(why), None) = (&log.ending, log.limit) {
        return Err(why_unusable(why, &errors(&log)));
    }
    let because = explain_causes(script, plan, None, halt);
    let mut recording = Recording { because, ..empty_recording(script, plan) };
    let ending = log.limit.is_none().then_some(&log.ending);
    let builder = StepBuilder::new(host, &script.script, &log.events, &mut recording);
    let limit = if builder.build(ending, limits.steps) { log.limit } else { Some(Limit::Steps) };
    match (limit, &log.ending) {
        (Some(limit), ending) => recording.cut = Some(describe_cut(limit, limits, ending)),
        (None, Ending::Exit(code)) => recording.exit = Some(*code),
        (None, _) => {}
    }
    Ok((recording, simulation.journal()))
}

fn host_of(script: &Script) -> &'static host::Host {
    match script.host {
        Host::Node => &node::NODE,
        Host::Node10 => &node10::NODE_10,
        Host::Browser { .. } => &browser::BROWSER,
    }
}

pub(crate) fn empty_recording(script: &SimulatedScript, plan: &Plan) -> Recording {
    let host = host_of(&script.script);
    Recording {
        version: recording::VERSION,
        host: host.name,
        phases: host.phases.to_vec(),
        queues: host.queues.to_vec(),
        replay: encode_token(plan, script.fingerprint()),
        ..Recording::default()
    }
}

fn errors(log: &log::Log) -> String {
    let bytes = log.events.iter().flat_map(|logged| match &logged.event {
        Event::Print { stream: Stream::Err, bytes, .. } => bytes.as_slice(),
        _ => &[],
    });
    String::from_utf8_lossy(&Vec::from_iter(bytes.copied())).into_owned()
}

fn describe_cut(limit: Limit, limits: Limits, ending: &Ending) -> String {
    let reached = match (limit, ending) {
        (Limit::Steps, _) => format!("{} steps (--max-steps)", limits.steps),
        (Limit::Output, _) => format!("{} MiB of output", MAX_OUTPUT >> 20),
        (Limit::Time, Ending::Halted { place: Some(place) }) => format!(
            "{} s (--timeout), with the script still computing at {place}",
            limits.time.as_secs()
        ),
        (Limit::Time, _) => format!("{} s (--timeout)", limits.time.as_secs()),
    };
    format!("The recording was cut after {reached}.")
}
