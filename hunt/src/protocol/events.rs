//! The entries of a run's log, and their form in memory: a list of 64-bit words.

use super::{Key, Lateness, Nanos, Scope};

/// What can be late. Stored tokens hold these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Job = 0,
    /// A socket or a pipe is ready.
    Socket = 1,
    /// A child process or a worker thread starts.
    Start = 2,
    /// A message from another thread has woken the loop.
    Message = 3,
    /// The loop is about to look for due timers.
    TimerPass = 4,
    TimerStart = 5,
    /// The script reads the clock.
    Reading = 6,
    /// The script is about to change a file with a synchronous call.
    FileChange = 7,
    /// The script has posted a message to another thread, and the receiver could get ahead.
    Send = 8,
}

impl Kind {
    pub fn from_number(number: u64) -> Option<Self> {
        use Kind::*;
        let kinds = [Job, Socket, Start, Message, TimerPass, TimerStart, Reading, FileChange, Send];
        kinds.get(number as usize).copied()
    }
}

/// The [`Site`] that caused something, and the nearest one in the user's code. Zero stands for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SiteIds {
    pub caller: u64,
    pub user: u64,
}

impl SiteIds {
    pub fn or(self, inherited: Self) -> Self {
        let or = |own, inherited| if own == 0 { inherited } else { own };
        Self { caller: or(self.caller, inherited.caller), user: or(self.user, inherited.user) }
    }
}

/// A moment at which something could be late.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    pub kind: Kind,
    pub key: Key,
    /// The test that it belongs to.
    pub scope: Scope,
    pub thread: u64,
    pub time: Nanos,
    pub sites: SiteIds,
    /// Whether the user's site is merely the last of the user's code that ran on this thread.
    pub is_user_site_a_guess: bool,
    /// Whether it is an event of a TCP or UDP socket.
    pub is_network: bool,
    /// Such as `open`.
    pub operation: String,
    /// A path or an address, where there is one.
    pub subject: String,
    /// What the plan did here.
    pub lateness: Option<Lateness>,
}

impl Point {
    /// The operation of the point at which a write to a TCP socket can arrive after the one before.
    pub const NEXT_WRITE: &str = "next write";
    /// The operation of a peer's answer to data that came after it had closed.
    pub const RESET: &str = "reset";
}

/// A place in a script. Lines and columns count from zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// What matters of a JavaScript stack.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Site {
    pub id: u64,
    /// The module and the function through which the script called Node, such as `node:fs` and `open`.
    pub api: (String, String),
    /// The frame that called Node. If only Node's own code is on the stack, the outermost frame.
    pub caller: Frame,
    /// The first few frames outside `node_modules`, from the innermost. A run that describes has all.
    pub user: Vec<Frame>,
}

/// How a process was started, in full, so that it can be started again.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Launch {
    pub program: Vec<u8>,
    pub folder: Vec<u8>,
    /// As in `/proc`, each entry of these two ends with a zero byte.
    pub arguments: Vec<u8>,
    pub environment: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Point(Point),
    /// The callback of the pool job or socket event with this exact key runs.
    Arrival {
        key: u64,
        thread: u64,
        time: Nanos,
    },
    TimersFire {
        thread: u64,
        time: Nanos,
    },
    Site(Site),
    /// Where the thread was just after its latest readings of the clock.
    ReadingsLocated {
        thread: u64,
        site: u64,
    },
    /// Only `describe.js` sees these two. They stand for a timer, an immediate, a message and so on.
    CallbackSet {
        thread: u64,
        id: u64,
        sites: SiteIds,
        name: String,
    },
    CallbackRuns {
        thread: u64,
        id: u64,
        time: Nanos,
    },
    SourceMap {
        file: String,
        url: String,
    },
    /// A loop thread starts. Only a first run has these, and a worker has no launch.
    Thread {
        thread: u64,
        parent: u64,
        launch: Option<Launch>,
    },
    /// What a runner's hook reports, as JSON.
    Report {
        thread: u64,
        time: Nanos,
        real_time: Nanos,
        json: String,
    },
    /// This test or file has run while its process was connected to a peer that keeps the real date.
    OutsideContact {
        scope: Scope,
    },
}

#[derive(Default)]
struct Writer(Vec<u64>);

impl Writer {
    fn numbers<const COUNT: usize>(mut self, numbers: [u64; COUNT]) -> Self {
        self.0.extend(numbers);
        self
    }

    fn text(mut self, text: impl AsRef<[u8]>) -> Self {
        self.0.push(text.as_ref().len() as u64);
        self.0.extend(text.as_ref().chunks(8).map(|chunk| {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            u64::from_ne_bytes(word)
        }));
        self
    }

    fn frame(self, frame: &Frame) -> Self {
        self.text(&frame.file).numbers([frame.line.into(), frame.column.into()])
    }
}

fn read_bytes(words: &mut impl Iterator<Item = u64>) -> Option<Vec<u8>> {
    let length = words.next()? as usize;
    let bytes = words.take(length.div_ceil(8)).flat_map(u64::to_ne_bytes);
    let mut bytes = Vec::from_iter(bytes);
    bytes.truncate(length);
    Some(bytes)
}

fn read_text(words: &mut impl Iterator<Item = u64>) -> Option<String> {
    String::from_utf8(read_bytes(words)?).ok()
}

fn read_launch(words: &mut impl Iterator<Item = u64>) -> Option<Launch> {
    Some(Launch {
        program: read_bytes(words)?,
        folder: read_bytes(words)?,
        arguments: read_bytes(words)?,
        environment: read_bytes(words)?,
    })
}

fn read_frame(words: &mut impl Iterator<Item = u64>) -> Option<Frame> {
    Some(Frame {
        file: read_text(words)?,
        line: words.next()? as u32,
        column: words.next()? as u32,
    })
}

impl Event {
    pub fn time(&self) -> Option<Nanos> {
        match *self {
            Self::Point(Point { time, .. })
            | Self::Arrival { time, .. }
            | Self::TimersFire { time, .. }
            | Self::CallbackRuns { time, .. } => Some(time),
            _ => None,
        }
    }

    pub fn encode(&self) -> Vec<u64> {
        let writer = Writer(Vec::with_capacity(24));
        let writer = match self {
            Self::Point(point) => writer
                .numbers([1, point.kind as u64, point.key.exact, point.key.portable, point.scope])
                .numbers([point.thread, point.time, point.sites.caller, point.sites.user])
                .numbers([point.is_user_site_a_guess.into(), point.is_network.into()])
                .text(&point.operation)
                .text(&point.subject)
                .numbers([point.lateness.map_or(0, Lateness::to_number)]),
            Self::Arrival { key, thread, time } => writer.numbers([2, *key, *thread, *time]),
            Self::TimersFire { thread, time } => writer.numbers([3, *thread, *time]),
            Self::Site(Site { id, api, caller, user }) => {
                let writer = writer.numbers([4, *id]).text(&api.0).text(&api.1).frame(caller);
                user.iter().fold(writer, Writer::frame)
            }
            Self::ReadingsLocated { thread, site } => writer.numbers([5, *thread, *site]),
            Self::CallbackSet { thread, id, sites, name } => {
                writer.numbers([6, *thread, *id, sites.caller, sites.user]).text(name)
            }
            Self::CallbackRuns { thread, id, time } => writer.numbers([8, *thread, *id, *time]),
            Self::SourceMap { file, url } => writer.numbers([7]).text(file).text(url),
            Self::Thread { thread, parent, launch } => {
                let texts = launch.iter().flat_map(|launch| {
                    [&launch.program, &launch.folder, &launch.arguments, &launch.environment]
                });
                texts.fold(writer.numbers([9, *thread, *parent]), Writer::text)
            }
            Self::Report { thread, time, real_time, json } => {
                writer.numbers([10, *thread, *time, *real_time]).text(json)
            }
            Self::OutsideContact { scope } => writer.numbers([20, *scope]),
        };
        writer.0
    }

    /// `None` for an entry whose writer was killed half-way.
    pub fn decode(words: &mut impl Iterator<Item = u64>) -> Option<Self> {
        Some(match words.next()? {
            1 => Self::Point(Point {
                kind: Kind::from_number(words.next()?)?,
                key: Key { exact: words.next()?, portable: words.next()? },
                scope: words.next()?,
                thread: words.next()?,
                time: words.next()?,
                sites: SiteIds { caller: words.next()?, user: words.next()? },
                is_user_site_a_guess: words.next()? != 0,
                is_network: words.next()? != 0,
                operation: read_text(words)?,
                subject: read_text(words)?,
                lateness: Lateness::from_number(words.next()?),
            }),
            2 => Self::Arrival { key: words.next()?, thread: words.next()?, time: words.next()? },
            3 => Self::TimersFire { thread: words.next()?, time: words.next()? },
            4 => Self::Site(Site {
                id: words.next()?,
                api: (read_text(words)?, read_text(words)?),
                caller: read_frame(words)?,
                user: std::iter::from_fn(|| read_frame(words)).collect(),
            }),
            5 => Self::ReadingsLocated { thread: words.next()?, site: words.next()? },
            6 => Self::CallbackSet {
                thread: words.next()?,
                id: words.next()?,
                sites: SiteIds { caller: words.next()?, user: words.next()? },
                name: read_text(words)?,
            },
            7 => Self::SourceMap { file: read_text(words)?, url: read_text(words)? },
            8 => {
                Self::CallbackRuns { thread: words.next()?, id: words.next()?, time: words.next()? }
            }
            9 => Self::Thread {
                thread: words.next()?,
                parent: words.next()?,
                launch: read_launch(words),
            },
            10 => Self::Report {
                thread: words.next()?,
                time: words.next()?,
                real_time: words.next()?,
                json: read_text(words)?,
            },
            20 => Self::OutsideContact { scope: words.next()? },
            _ => return None,
        })
    }
}
