//! A seeded simulation of an app against a server that does more than its spec says.
//!
//! ```text
//! scenario -> app -> front end -> network -> server
//!              \                     |
//!               +---> history <------+
//!                        \-> measure -> limits -> report
//! ```

mod api;
mod app;
mod front;
mod history;
mod limits;
mod measure;
mod network;
mod report;
mod scenario;
mod server;
#[cfg(test)]
mod tests;

pub use report::{Report, replay, simulate};
