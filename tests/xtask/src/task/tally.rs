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

    /// Counts the checks that another program has made. It fails if it has made none.
    pub fn record_report(&mut self, program: &str, checks: Vec<(String, Result<(), String>)>) {
        if checks.is_empty() {
            self.record(program, Err("it checked nothing"));
        }
        for (name, outcome) in checks {
            self.record(format_args!("{program}: {name}"), outcome);
        }
    }

    /// Counts checks that have been printed elsewhere, or need not be.
    pub fn add(&mut self, passed: usize, failed: usize) {
        self.passed += passed;
        self.failed += failed;
    }

    /// Prints `N passed, M failed`, and gives the task's exit code. A task that has checked nothing
    /// fails.
    pub fn finish(mut self) -> ExitCode {
        if self.passed + self.failed == 0 {
            self.record("the task", Err("it checked nothing"));
        }
        println!("{} passed, {} failed", self.passed, self.failed);
        if self.failed == 0 {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finish(passed: usize, failed: usize) -> ExitCode {
        Tally { passed, failed }.finish()
    }

    #[test]
    fn success_needs_a_pass_and_no_failure() {
        assert_eq!(finish(1, 0), ExitCode::SUCCESS);
        assert_eq!(finish(1, 1), ExitCode::FAILURE);
        assert_eq!(finish(0, 0), ExitCode::FAILURE);
    }

    #[test]
    fn an_empty_report_fails_beside_one_that_passes() {
        let mut tally = Tally::default();
        tally.record_report("full", vec![("a check".into(), Ok(()))]);
        tally.record_report("empty", Vec::new());
        assert_eq!((tally.passed, tally.failed), (1, 1));
    }
}
