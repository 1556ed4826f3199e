//! Turns an OpenAPI document into a typed normkit client.

// The steps are not all joined up yet.
#![allow(dead_code, unused_imports)]

mod diagnostic;
mod document;
mod load;
mod model;
mod tree;
mod upgrade;

pub use diagnostic::{Error, Location, Warning};
