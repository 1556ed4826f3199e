//! The time and memory that whole processes take.

use std::fs;
use std::process::Command;
use std::time::Instant;

use super::figure::{Comparison, Figure, Unit};
use crate::task::{self, Result};

/// The runs of one command.
#[derive(Default)]
pub struct Usage {
    seconds: Vec<f64>,
    /// The peak of its largest process. Empty without GNU time.
    bytes: Vec<f64>,
}

impl Usage {
    /// Runs the command once more.
    pub fn add(&mut self, command: &mut Command) -> Result {
        let report = task::folder("bench")?.join("peak.txt");
        let mut time = Command::new("time");
        time.args(["--format=%M", "--output"]).arg(&report);
        let has_time = task::run(Command::new("time").args(["--format=%M", "true"])).is_ok();
        let command = if has_time {
            wrap(&mut time, command)
        } else {
            command
        };
        let start = Instant::now();
        task::run(command)?;
        self.seconds.push(start.elapsed().as_secs_f64());
        if has_time {
            let kibibytes: f64 = fs::read_to_string(report)?.trim().parse()?;
            self.bytes.push(kibibytes * 1024.0);
        }
        Ok(())
    }

    pub fn time(&self, name: &str, other: Option<&Self>) -> Comparison {
        let figure = |usage: &Self| Figure::from(usage.seconds.clone());
        Comparison::new(name, Unit::Seconds, figure(self), other.map(figure))
    }

    pub fn memory(&self, name: &str, other: Option<&Self>) -> Option<Comparison> {
        if self.bytes.is_empty() {
            eprintln!("{name} is left out, since it needs GNU time (the package `time`)");
            return None;
        }
        let figure = |usage: &Self| Figure::from(usage.bytes.clone());
        let (ours, other) = (figure(self), other.map(figure));
        Some(Comparison::new(name, Unit::Bytes, ours, other))
    }
}

fn wrap<'a>(outer: &'a mut Command, inner: &Command) -> &'a mut Command {
    if let Some(folder) = inner.get_current_dir() {
        outer.current_dir(folder);
    }
    let variables = inner.get_envs();
    outer
        .envs(variables.filter_map(|(name, value)| Some((name, value?))))
        .arg(inner.get_program())
        .args(inner.get_args())
}
