//! Spares each run of a search from starting the script again.
//!
//! Two runs are the same up to the first delay in which their plans differ. So the runs are made in
//! helper processes, which save their memory at a delay, and go back to it for the next plan.

cfg_select! {
    all(target_os = "linux", target_env = "gnu", target_arch = "x86_64") => {
        mod helper;
        #[allow(unsafe_code, reason = "it saves and restores the memory of the process")]
        mod memory;
        mod pages;
        use self::helper::start as start_helper;
    }
    _ => {
        fn start_helper(_: &SimulatedScript, _: &Plan, _: &Halt) -> Option<UnixStream> {
            None
        }
    }
}

use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use phaseloop::internals::explore::{Ending, Halt, Program, Run};
use phaseloop::phases::simulation::{Delay, Journal, Plan};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::js::SimulatedScript;
use crate::js::outline::{self, Outline, Outlined};

/// About what it takes to start the helpers. A shorter search does without them.
const WORTH_HELPERS: Duration = Duration::from_millis(10);

#[derive(Serialize, Deserialize)]
struct Reply(String, String, #[serde(with = "EndingDef")] Ending, Journal, Option<Outline>);

/// The library does not depend on serde. The compiler checks this copy against [`Ending`].
#[derive(Serialize, Deserialize)]
#[serde(remote = "Ending")]
enum EndingDef {
    Exit(i32),
    WaitsForever,
    Halted { place: Option<String> },
    TooMuchOutput,
    Unusable(String),
}

pub(super) struct Snapshots<'a> {
    script: &'a SimulatedScript,
    helper_count: usize,
    /// `None` to use them where they help and work.
    are_required: Option<bool>,
    first_run: Once,
    /// Each with the first delay of its last plan.
    idle_helpers: Mutex<Vec<(UnixStream, Option<Delay>)>>,
}

impl<'a> Snapshots<'a> {
    pub fn new(
        script: &'a SimulatedScript,
        helper_count: usize,
        are_required: Option<bool>,
    ) -> Self {
        let (first_run, idle_helpers) = (Once::new(), Mutex::default());
        Self { script, helper_count, are_required, first_run, idle_helpers }
    }

    fn idle_helpers(&self) -> MutexGuard<'_, Vec<(UnixStream, Option<Delay>)>> {
        self.idle_helpers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A helper that fails is dropped. The run is then made here, where the limits are reported.
    fn ask_helper(&self, plan: &Plan) -> Option<Outlined> {
        let first = Some(*plan.delays.first()?);
        let (helper, _) = {
            // The one that has come closest without going past is the likeliest to have a snapshot.
            let mut idle = self.idle_helpers();
            idle.sort_by_key(|&(_, last)| (last <= first, last));
            idle.pop()?
        };
        send(&helper, plan).ok()?;
        let Reply(output, errors, ending, journal, outline) = receive(&helper).ok()?;
        self.idle_helpers().push((helper, first));
        Some(((Run::new(output, errors, ending), journal), outline))
    }

    pub fn follow(&self, plan: Plan, halt: &Halt) -> Outlined {
        if let Some(result) = self.ask_helper(&plan) {
            return result;
        }
        assert!(self.are_required != Some(true) || plan.delays.is_empty(), "a helper has failed");
        let started = Instant::now();
        let ((run, journal), outline) = outline::record(|| self.script.follow(plan.clone(), halt));
        // A search makes its first run alone, so no other thread holds a lock during the fork.
        self.first_run.call_once(|| {
            let next_runs = started.elapsed().saturating_mul(journal.offers.len() as u32);
            if self.are_required.unwrap_or(next_runs > WORTH_HELPERS) && !halt.is_due() {
                let start = |_| Some((start_helper(self.script, &plan, halt)?, None));
                let helpers = Vec::from_iter((0..self.helper_count).map_while(start));
                *self.idle_helpers() = helpers;
            }
        });
        ((run, journal), outline)
    }
}

/// A message is a length and that many bytes.
fn send(mut socket: &UnixStream, body: &impl Serialize) -> io::Result<()> {
    let mut message = postcard::to_extend(body, vec![0; 8]).map_err(io::Error::other)?;
    let length = message.len() as u64 - 8;
    message[..8].copy_from_slice(&length.to_le_bytes());
    socket.write_all(&message)
}

fn receive<T: DeserializeOwned>(mut socket: impl Read) -> io::Result<T> {
    let mut length = [0; 8];
    socket.read_exact(&mut length)?;
    let mut body = vec![0; u64::from_le_bytes(length) as usize];
    socket.read_exact(&mut body)?;
    postcard::from_bytes(&body).map_err(io::Error::other)
}
