//! Unix sockets, UDP, child processes, standard input and the descriptor watcher.
//!
//! Most tests are one half of a pair. The other is the script of the same name in `node/`, whose
//! outcome `tools/conform` records from real Node.

mod changing_file;
mod child;
#[cfg(feature = "trace")]
mod diagnostics;
#[cfg(feature = "explore")]
mod exploring;
mod pair;
mod refusals;
mod stdin;
#[cfg(feature = "trace")]
#[path = "../common/subscriber.rs"]
mod subscriber;
#[allow(dead_code)]
#[path = "../net/support.rs"]
mod support;
mod udp;
mod unix;
mod watcher;
