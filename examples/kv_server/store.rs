//! The keys and their values, and the commands on them.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::rc::Rc;

use crate::log::{Log, Synced};
use crate::protocol::{Reply, Request, integer};

type Values = HashMap<Vec<u8>, Vec<u8>>;

pub struct Store {
    values: Values,
    log: Rc<Log>,
}

impl Store {
    /// Recovers what the log holds.
    pub async fn open(path: &Path) -> io::Result<Self> {
        let mut values = Values::new();
        let log = Log::open(path, |request| _ = apply(&mut values, request)).await?;
        Ok(Self { values, log })
    }

    /// The reply must not be sent before [`synced`](Self::synced). That holds for a read too, which
    /// may have seen another client's write.
    pub fn execute(&mut self, request: &Request<'_>, replies: &mut Vec<u8>) {
        let (reply, has_changed) = apply(&mut self.values, request);
        reply.write_to(replies);
        if has_changed {
            self.log.append(request);
        }
    }

    pub fn synced(&self) -> Synced {
        self.log.synced()
    }
}

/// The reply, and whether anything has changed.
fn apply<'a>(values: &'a mut Values, request: &Request<'a>) -> (Reply<'a>, bool) {
    let is = |name: &str| request.words[0].eq_ignore_ascii_case(name.as_bytes());
    match request.words[1..] {
        [] if is("PING") => (Reply::Status("PONG"), false),
        [message] if is("PING") => (Reply::Value(message), false),
        [key] if is("GET") => {
            (values.get(key).map_or(Reply::Nothing, |it| Reply::Value(it)), false)
        }
        [key, value] if is("SET") => {
            values.insert(key.into(), value.into());
            (Reply::Status("OK"), true)
        }
        ref keys @ [_, ..] if is("DEL") => {
            let removed = keys.iter().filter_map(|key| values.remove(*key)).count();
            (Reply::Integer(removed as i64), removed > 0)
        }
        [key] if is("INCR") => {
            let old = values.get(key).map_or(Some(0), |digits| integer::<i64>(digits));
            let Some(new) = old.and_then(|old| old.checked_add(1)) else {
                return (Reply::Error("value is not an integer or out of range"), false);
            };
            values.insert(key.into(), new.to_string().into());
            (Reply::Integer(new), true)
        }
        _ if ["PING", "GET", "SET", "DEL", "INCR"].into_iter().any(is) => {
            (Reply::Error("wrong number of arguments: options are not supported"), false)
        }
        _ => (
            Reply::Error("unknown command: only PING, GET, SET, DEL and INCR are supported"),
            false,
        ),
    }
}
