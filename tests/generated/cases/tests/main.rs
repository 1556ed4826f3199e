//! Runs the generated clients. Each test named after a case asserts that case's `expected.md`.

mod bodies;
mod cache;
mod haste;
mod names;
mod objects;
mod parameters;
mod reports;
mod responses;
mod service;
mod support;
mod types;
mod unions;
mod versions;
