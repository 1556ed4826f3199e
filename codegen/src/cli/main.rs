//! The `normkit` command.

mod arguments;
mod generate;
mod inspect;
mod progress;
mod terminal;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};

/// With the system's allocator, over a third of a run goes to allocating.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "normkit", &mut script);
            Ok(terminal::print(&String::from_utf8_lossy(&script)))
        }
    };
    outcome.unwrap_or_else(|error| {
        terminal::tell(format_args!("{error:#}"));
        ExitCode::FAILURE
    })
}
