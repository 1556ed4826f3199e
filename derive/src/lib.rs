//! Derive macros for normkit. Use them through the `normkit` crate.
