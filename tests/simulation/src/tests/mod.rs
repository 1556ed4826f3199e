//! Tests of normkit by the simulation, and of the simulation itself.

mod measures;
mod runs;
mod server;
