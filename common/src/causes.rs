//! Both sides of a race in the user's terms: what was late, and what overtook it.

use std::fmt;
use std::path::Path;
use std::time::Duration;

/// A line of a script, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub line: u32,
}

impl Place {
    /// Leaves out the project's `folder`, and everything before the name of a package.
    pub fn new(file: &str, line: u32, folder: &Path) -> Self {
        let file = shorten(file, folder);
        Self { file: file.rsplit("node_modules/").next().unwrap_or(file).to_owned(), line }
    }
}

/// Without the project's `folder`.
pub fn shorten<'a>(path: &'a str, folder: &Path) -> &'a str {
    let inside = Path::new(path).strip_prefix(folder).ok().and_then(Path::to_str);
    inside.filter(|rest| !rest.is_empty()).unwrap_or(path)
}

/// Something that a program started, and whose callback comes later.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operation {
    /// With its path, address or duration, such as `open '/tmp/a'` or `setTimeout 100 ms`.
    pub name: String,
    /// The function that the program called, if the name does not say.
    pub api: Option<String>,
    pub place: Option<Place>,
    /// The nearest line of the user's own code, if `place` is in a package.
    pub user_place: Option<Place>,
    /// The line of the test that has led there, if that is another one.
    pub test_place: Option<Place>,
}

#[derive(Clone, Debug)]
pub struct Overtaking {
    pub late: Operation,
    /// Left out where the context has said it.
    pub amount: Option<Duration>,
    pub overtaker: Option<Operation>,
}

/// When the loop stalls.
#[derive(Clone, Debug)]
pub enum Moment {
    Unknown,
    Waking,
    Message,
    Before(Operation),
    BeforeTimerStarts(Operation),
    After(Operation),
    AfterTimerIsSet(Operation),
}

/// What follows from a delay.
#[derive(Clone, Debug)]
pub enum Consequence {
    Unknown,
    Overtaking(Box<Overtaking>),
    /// The timers that a stall holds up, in the order they then fire.
    LateTimers(Vec<Operation>),
    EarlyTimer(Box<Operation>),
}

impl Overtaking {
    /// Tells the two sides apart, if they read the same.
    pub fn new(
        late: Operation,
        amount: Option<Duration>,
        mut overtaker: Option<Operation>,
    ) -> Self {
        if let Some(twin) = overtaker.as_mut().filter(|other| **other == late) {
            twin.name =
                format!("another {}", twin.name.trim_start_matches("a ").trim_start_matches("an "));
        }
        Self { late, amount, overtaker }
    }
}

impl Moment {
    pub fn operation(&self) -> Option<&Operation> {
        match self {
            Self::Unknown | Self::Waking | Self::Message => None,
            Self::Before(it)
            | Self::BeforeTimerStarts(it)
            | Self::After(it)
            | Self::AfterTimerIsSet(it) => Some(it),
        }
    }
}

impl Consequence {
    pub fn operations(&self) -> Vec<&Operation> {
        match self {
            Self::Unknown => Vec::new(),
            Self::Overtaking(both) => [&both.late].into_iter().chain(&both.overtaker).collect(),
            Self::LateTimers(timers) => timers.first().into_iter().chain(timers.last()).collect(),
            Self::EarlyTimer(timer) => vec![timer],
        }
    }

    pub fn of(overtaking: Option<Overtaking>) -> Self {
        overtaking.map_or(Self::Unknown, |overtaking| Self::Overtaking(overtaking.into()))
    }
}

/// Starts with a space, unless it is empty.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => Ok(()),
            Self::Waking => f.write_str(" as it wakes up"),
            Self::Message => f.write_str(" as a message from another thread arrives"),
            Self::Before(operation) => write!(f, " just before {operation}"),
            Self::BeforeTimerStarts(timer) => write!(f, " just before {timer} starts"),
            Self::After(callback) => write!(f, " after {callback}"),
            Self::AfterTimerIsSet(timer) => write!(f, " after {timer} is set"),
        }
    }
}

/// Starts with a comma, unless it is empty.
impl fmt::Display for Consequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => Ok(()),
            Self::Overtaking(overtaking) => write!(f, ", so {overtaking}"),
            Self::LateTimers(timers) => match &timers[..] {
                [] => Ok(()),
                [only] => write!(f, ", so {only} fires late"),
                [first, .., last] => {
                    write!(f, ", so {first} fires late, when {last} is due as well")
                }
            },
            Self::EarlyTimer(timer) => {
                write!(f, ", so {timer} fires up to 1 ms early by the script's clock")
            }
        }
    }
}

/// Such as `101 ms`.
pub fn in_milliseconds(amount: Duration) -> String {
    match amount.as_millis() {
        0 => "under 1 ms".into(),
        whole => format!("{whole} ms"),
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if let Some(api) = &self.api {
            write!(f, ", from {api}")?;
        }
        let places = [&self.place, &self.user_place, &self.test_place].into_iter().flatten();
        let mut places = Vec::from_iter(places.map(Place::to_string));
        places.dedup();
        if places.is_empty() { Ok(()) } else { write!(f, " ({})", places.join(", via ")) }
    }
}

impl fmt::Display for Overtaking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{} is", self.late, if self.late.api.is_some() { "," } else { "" })?;
        match (self.amount.map(in_milliseconds), &self.overtaker) {
            (Some(amount), Some(other)) => write!(f, " {amount} late and is overtaken by {other}"),
            (None, Some(other)) => write!(f, " overtaken by {other}"),
            (Some(amount), None) => write!(f, " {amount} late"),
            (None, None) => f.write_str(" late"),
        }
    }
}
