//! Prints, with colours only where they are wanted, and without a panic on a closed pipe.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};

/// Prints a command's result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> ExitCode {
    let mut out = anstream::stdout().lock();
    match writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            fail(format_args!("cannot write to standard output: {error}"))
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Prints a message on standard error. If that fails, there is nowhere left to say so.
pub fn tell(message: impl Display) {
    let _ = anstream::stderr().write_all(format!("{message}\n").as_bytes());
}

/// Prints a line as Cargo prints its steps.
pub fn status(verb: &str, message: impl Display) {
    let style = AnsiColor::Green.on_default().bold();
    tell(format_args!("{style}{verb:>12}{style:#} {message}"));
}

pub fn note(message: impl Display) {
    let style = Style::new().bold();
    tell(format_args!("{style}note{style:#}: {message}"));
}

pub fn fail(message: impl Display) -> ExitCode {
    let style = AnsiColor::BrightRed.on_default().bold();
    tell(format_args!("{style}error{style:#}: {message}"));
    ExitCode::FAILURE
}

/// `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
