//! What a user ends up seeing when a server does more than its spec says, lags or fails.
//!
//! No test calls `Client::settled`, and time stands still unless a test moves it: a view must be
//! right as soon as the server has answered.

mod deletes;
mod derived;
mod effects;
mod failures;
mod pages;
mod relations;
mod scheduling;
mod stubs;
mod support;
mod validators;
