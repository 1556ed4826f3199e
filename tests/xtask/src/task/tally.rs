//! Counts checks, for the line that ends every task.

use std::fmt::Display;
use std::process::ExitCode;

/// The checks that a task has made.
#[derive(Debug, Default)]
pub struct Tally {
    passed: usize,
    failed: usize,
}

impl Tally {
    /// Counts a check and prints its outcome.
    pub fn record(&mut self, name: impl Display, outcome: Result<(), impl Display>) {
        match outcome {
            Ok(()) => {
                println!("ok   {name}");
                self.add(1, 0);
            }
            Err(why) => {
                println!(
                    "FAIL {name}\n     {}",
                    why.to_string().trim_end().replace('\n', "\n     ")
                );
                self.add(0, 1);
            }
        }
    }

    /// Counts checks that have been printed elsewhere, or need not be.
    pub fn add(&mut self, passed: usize, failed: usize) {
        self.passed += passed;
        self.failed += failed;
    }

    /// Prints `N passed, M failed`, and gives the task's exit code.
    pub fn finish(self) -> ExitCode {
        println!("{} passed, {} failed", self.passed, self.failed);
        if self.failed == 0 {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }
    }
}
