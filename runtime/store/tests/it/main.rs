//! The store and the derives, with no client.

mod derives;
mod keys;
mod store;
