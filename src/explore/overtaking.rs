//! Both sides of a race in the user's terms: what was late, and what overtook it.

use std::fmt;
use std::time::Duration;

/// A line of a script, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub line: u32,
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
}

#[derive(Clone, Debug)]
pub struct Overtaking {
    pub late: Operation,
    /// Left out where the context has said it.
    pub amount: Option<Duration>,
    pub overtaker: Option<Operation>,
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
        match (&self.place, &self.user_place) {
            (Some(place), Some(user)) if place != user => write!(f, " ({place}, via {user})"),
            (Some(place), _) | (_, Some(place)) => write!(f, " ({place})"),
            _ => Ok(()),
        }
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
