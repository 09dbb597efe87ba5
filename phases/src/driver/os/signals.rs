//! Signals, turned into bytes in a pipe: one pipe per signal, one byte per catch.
//!
//! A signal is lost if its pipe is full. A pipe has room for tens of thousands, where a socket pair
//! would have room for a few hundred.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use mio::Interest;
use mio::unix::pipe::Receiver;
use signal_hook::SigId;
use signal_hook::consts::{SIGIO, SIGPIPE};
use signal_hook::flag::{register_conditional_default, register_conditional_shutdown};
use signal_hook::low_level::{pipe, signal_name, unregister};

use super::poller::{Poller, signal_token};
use super::registered::Registered;
use super::retry_interrupted;

/// How many loops in the process watch a signal. signal-hook cannot remove its handler, so while
/// there are none the handler emulates the default action.
struct WatchCount {
    loops: usize,
    is_empty: Arc<AtomicBool>,
}

static WATCH_COUNTS: Mutex<BTreeMap<i32, WatchCount>> = Mutex::new(BTreeMap::new());

/// A shell reports death by a signal as this plus its number.
const KILLED: i32 = 128;

fn emulate_default_action(signal: i32, when: Arc<AtomicBool>) {
    // On Linux these end the process, which signal-hook does not know. Only unsafe code could die
    // of the signal itself, so the process exits with the code that a shell would show for that.
    let is_fatal = cfg!(target_os = "linux") && (signal == SIGIO || signal_name(signal).is_none());
    // Neither call can fail, as the signal has just been caught successfully.
    let _ = match signal {
        // Rust programs start with SIGPIPE ignored, and should stay that way.
        SIGPIPE => return,
        _ if is_fatal => register_conditional_shutdown(signal, KILLED + signal, when),
        _ => register_conditional_default(signal, when),
    };
}

fn count_watching_loop(signal: i32, is_added: bool) {
    let mut counts = WATCH_COUNTS.lock().unwrap_or_else(PoisonError::into_inner);
    let count = counts.entry(signal).or_insert_with(|| {
        let is_empty = Arc::default();
        emulate_default_action(signal, Arc::clone(&is_empty));
        WatchCount { loops: 0, is_empty }
    });
    count.loops = if is_added { count.loops + 1 } else { count.loops - 1 };
    count.is_empty.store(count.loops == 0, Ordering::SeqCst);
}

struct Watch {
    signal: i32,
    action: SigId,
    catches: Registered<Receiver>,
}

impl Drop for Watch {
    fn drop(&mut self) {
        count_watching_loop(self.signal, false);
        unregister(self.action);
    }
}

#[derive(Default)]
pub(super) struct Signals(Vec<Watch>);

impl Signals {
    pub fn watch(&mut self, poller: &Rc<Poller>, signal: i32) -> io::Result<()> {
        let (writer, reader) = mio::unix::pipe::new()?;
        let catches = Registered::new(poller, reader, signal_token(signal), Interest::READABLE)?;
        let action = pipe::register(signal, OwnedFd::from(writer))?;
        count_watching_loop(signal, true);
        self.0.push(Watch { signal, action, catches });
        Ok(())
    }

    pub fn unwatch(&mut self, signal: i32) {
        self.0.retain(|watch| watch.signal != signal);
    }

    pub fn take_caught(&self, ready: &[i32]) -> Vec<i32> {
        let watches =
            ready.iter().filter_map(|&signal| self.0.iter().find(|watch| watch.signal == signal));
        watches.flat_map(|watch| std::iter::repeat_n(watch.signal, watch.count_catches())).collect()
    }
}

impl Watch {
    fn count_catches(&self) -> usize {
        let (mut bytes, mut count) = ([0; 256], 0);
        while let Ok(length @ 1..) = retry_interrupted(|| (&*self.catches).read(&mut bytes)) {
            count += length;
        }
        count
    }
}
