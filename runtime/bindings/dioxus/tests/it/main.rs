//! Components on the testing kit, with no server and no browser.

mod hooks;
#[cfg(feature = "fullstack")]
mod server;
mod stage;
mod todos;
