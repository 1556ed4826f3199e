//! Runs the seeded random tests at length, the soak, and the thread tests under shuttle.

use std::process::{Command, ExitCode};

use crate::task::{Result, Tally, folder, root, run as run_command};

const RUNTIME: &str = "-p normkit --no-default-features";

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let rounds: u32 = match arguments {
        [] => 200,
        [rounds] => rounds.parse()?,
        _ => return Err("usage: cargo xtask stress [ROUNDS]".into()),
    };
    let mut tally = Tally::default();
    let plain = [
        (
            "the store's random tests",
            format!("{RUNTIME} --test store fuzz_"),
        ),
        ("the soak", format!("{RUNTIME} --test soak")),
        (
            "the generator's random tests",
            "-p normkit-codegen --no-default-features --lib fuzz_".to_owned(),
        ),
    ];
    for (name, selection) in plain {
        tally.record(name, test(&mut cargo_test("stress", &selection, rounds)?));
    }
    // Each of its rounds waits on real sockets.
    let mut storms = cargo_test("stress", "-p normkit-http-tests fuzz_", rounds.div_ceil(10))?;
    tally.record("a hostile network", test(&mut storms));
    let selection = format!("{RUNTIME} --features _shuttle --test store threads::");
    let mut shuttle = cargo_test("shuttle", &selection, rounds.div_ceil(4))?;
    shuttle
        .env("RUSTFLAGS", "--cfg normkit_shuttle")
        .env("CARGO_PROFILE_TEST_OPT_LEVEL", "0");
    tally.record("thread schedules", test(&mut shuttle));
    Ok(tally.finish())
}

/// Optimized, with overflow checks and debug assertions still on.
fn cargo_test(target: &str, selection: &str, rounds: u32) -> Result<Command> {
    let mut command = Command::new(env!("CARGO"));
    command
        .current_dir(root())
        .arg("test")
        .args(selection.split(' '))
        .env("CARGO_TARGET_DIR", folder(target)?)
        .env("CARGO_PROFILE_TEST_OPT_LEVEL", "1")
        .env("NORMKIT_ROUNDS", rounds.to_string());
    Ok(command)
}

fn test(command: &mut Command) -> Result {
    let output = run_command(command)?;
    let summary = output
        .lines()
        .rfind(|line| line.starts_with("test result:"))
        .unwrap_or_default();
    println!("     {summary}");
    if summary.is_empty() || summary.contains(" 0 passed") {
        return Err("no test ran".into());
    }
    Ok(())
}
