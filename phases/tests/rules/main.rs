//! The loop's ordering rules, one test each. Scripts run on the virtual clock, where time is
//! exact, unless the rule is about sockets, threads or signals.

mod helpers;

mod browser;
mod checkpoint;
mod handles;
mod immediates;
mod iteration;
mod lifecycle;
mod ports;
mod signals;
mod sockets;
mod threads;
mod throws;
mod timer_model;
mod timers;
mod utilization;
