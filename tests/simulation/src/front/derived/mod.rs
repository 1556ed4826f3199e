//! A client written with the derives.

mod api;
mod endpoints;

pub use endpoints::Derived;
