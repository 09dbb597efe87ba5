//! One run in the order that a token stands for.

use std::time::Duration;

use phaseloop::internals::explore::{Ending, Halt, Limit, in_milliseconds};

use super::baseline::{FIRST_PATIENCE, by_portable_keys, first_setup, require_control};
use super::protocol::Kind;
use super::run::{Command, Patience, Setup, random_number};
use super::run_log::Delay;
use super::token::Token;

pub struct Replay {
    pub ending: Ending,
    /// The token's late things that did not take place, in words.
    pub missing: Vec<String>,
    pub late_things: usize,
    /// Such a point is only a count, which a new reading of the clock moves unnoticed.
    pub counts_readings: bool,
}

pub fn replay(command: &Command, token: &str, halt: &Halt) -> Result<Replay, String> {
    if token.starts_with('v') {
        return Err("this token comes from `explore`: give it to `phaseloop run --replay`".into());
    }
    let token = Token::decode(token).map_err(|error| error.to_string())?;
    let setup = Setup {
        delays: by_portable_keys(&token.delays),
        patience: Patience {
            horizon: token.horizon.unwrap_or(FIRST_PATIENCE.horizon),
            ..FIRST_PATIENCE
        },
        relays_output: true,
        ..first_setup(Some(token.pace), token.seed.unwrap_or_else(|| random_number() as u32))
    };
    let recording =
        command.run(&setup, halt).map_err(|error| format!("cannot control a run: {error}"))?;
    match &recording.run.ending {
        Ending::Unusable(why) => return Err(why.clone()),
        Ending::Halted { .. } => {}
        _ => {
            require_control(command, &recording, false).map_err(|limit: Limit| limit.to_string())?
        }
    }
    let taken = recording.log.delays();
    let is_missing =
        |delay: &&Delay| !taken.iter().any(|taken| taken.key.portable == delay.key.portable);
    let missing = token.delays.iter().filter(is_missing).map(in_words).collect();
    let counts_readings = token.delays.iter().any(|delay| delay.kind == Kind::Reading);
    Ok(Replay {
        counts_readings,
        ending: recording.run.ending,
        missing,
        late_things: token.delays.len(),
    })
}

fn in_words(delay: &Delay) -> String {
    let amount = in_milliseconds(Duration::from_nanos(delay.lateness.amount));
    let thing = match delay.kind {
        Kind::Job => "a pool job",
        Kind::Socket => "an event of a socket or pipe",
        Kind::Start => "the start of a process or worker",
        Kind::Message => "a message from another thread",
        Kind::TimerPass => "a timer pass",
        Kind::TimerStart => "the start of a timer",
        Kind::FileChange => "a synchronous change of a file",
        Kind::Reading => "a reading of the clock",
    };
    format!("{thing}, {amount} late")
}
