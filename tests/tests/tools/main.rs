//! Devtools, and what framework bindings share.

mod binding;
mod devtools;
mod todos;
