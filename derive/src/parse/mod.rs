//! Reads attributes and types. Nothing here writes code.

pub mod argument;
pub mod case;
pub mod constant;
pub mod field;
pub mod route;
pub mod runtime;
pub mod serde;
pub mod settings;
pub mod types;
