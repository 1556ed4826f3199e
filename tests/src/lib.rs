//! What the tests across crates and `cargo xtask` share.

pub mod guide;
mod manual;
pub mod task;
