//! The part of a run's memory that keeps the virtual clock in step with those who read the real one.

use super::memory::Number;

#[repr(C)]
pub struct Peers {
    /// Whether the command's sockets have talked to each other since no data was last seen in transit.
    pub has_own_traffic: Number,
    /// The virtual and the real time when a connection to an outside peer was last closed.
    pub last_outside_contact: [Number; 2],
    /// How much longer than they asked the programs other than Node have slept, in real time.
    pub added_sleep: Number,
}
