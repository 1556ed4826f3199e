//! Runs many seeds, or replays one.

use std::process::ExitCode;

use normkit_simulation::{Report, replay, simulate};

const USAGE: &str = "usage: normkit-simulation [SEEDS | --seed N] [--scenario NAME] [--front NAME]";
const DEFAULT_SEEDS: u64 = 100;

fn main() -> ExitCode {
    match run(std::env::args().skip(1)) {
        Ok(report) => {
            println!("{report}");
            ExitCode::from(u8::from(!report.is_success()))
        }
        Err(error) => {
            eprintln!("{error}\n{USAGE}");
            ExitCode::from(2)
        }
    }
}

fn run(mut arguments: impl Iterator<Item = String>) -> Result<Report, String> {
    let number = |text: String| {
        text.parse()
            .map_err(|_| format!("`{text}` is not a number"))
    };
    let (mut seeds, mut seed, mut scenario, mut front) = (None, None, None, None);
    while let Some(argument) = arguments.next() {
        let mut value = || {
            arguments
                .next()
                .ok_or(format!("`{argument}` needs a value"))
        };
        match argument.as_str() {
            "--seed" => seed = Some(number(value()?)?),
            "--scenario" => scenario = Some(value()?),
            "--front" => front = Some(value()?),
            _ if argument.starts_with('-') || seeds.is_some() => {
                return Err(format!("unexpected argument `{argument}`"));
            }
            _ => seeds = Some(number(argument)?),
        }
    }
    let (scenario, front) = (scenario.as_deref(), front.as_deref());
    match (seeds, seed) {
        (Some(_), Some(_)) => Err("give either a count of seeds or `--seed`".into()),
        (None, Some(seed)) => replay(seed, scenario, front),
        (seeds, None) => simulate(seeds.unwrap_or(DEFAULT_SEEDS), scenario, front),
    }
}
