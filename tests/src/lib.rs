//! What the tests across crates and `cargo xtask` share.

pub mod task;
