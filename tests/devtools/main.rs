//! Devtools, and what framework bindings share.

mod binding;
mod devtools;
#[path = "../../runtime/bindings/todos.rs"]
#[expect(dead_code, reason = "the bindings test paging")]
mod todos;
