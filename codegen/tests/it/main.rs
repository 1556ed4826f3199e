//! The `normkit` command and the build script API, as a user meets them.

mod build_script;
mod command;
mod manifest;
mod output;
mod project;
mod remote;
mod text;
