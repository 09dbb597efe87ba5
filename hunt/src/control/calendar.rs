//! The machine's date and time zone, around which the search chooses its dates.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::protocol::Nanos;

pub fn date() -> Nanos {
    Timestamp::now().as_nanosecond() as Nanos
}

pub fn zone() -> String {
    TimeZone::system().iana_name().unwrap_or("UTC").into()
}
