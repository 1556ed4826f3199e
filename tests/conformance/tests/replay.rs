//! The conformance scenarios, through the program that `cargo xtask replay` runs.

use std::path::Path;
use std::process::Command;

/// Whether the driver succeeded, and what it printed.
fn replay(path: &Path) -> (bool, String) {
    let mut driver = Command::new(env!("CARGO_BIN_EXE_replay"));
    let output = driver.arg(path).output().unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn every_scenario_passes() {
    let (passed, printed) = replay(Path::new(env!("CARGO_MANIFEST_DIR")));
    assert!(passed && printed == "300 passed, 0 failed\n", "{printed}");
}

#[test]
fn each_kind_of_difference_fails_its_scenario_alone() {
    let set = |title| {
        format!(
            r#"{{"op": "set", "query": "todo", "value": {{"id": 1, "userId": 1, "title": "{title}", "completed": false}}}}"#
        )
    };
    let seen = r#""op": "query", "query": "todo", "args": {"id": 1}, "value": "$any""#;
    let (a, b) = (set("a"), set("b"));
    let scenarios = [
        (
            "request",
            r#"{"op": "fetch", "h": "a", "endpoint": "dashboard"}"#.to_owned(),
        ),
        ("outcome", r#"{"op": "gc", "done": {"a": "ok"}}"#.to_owned()),
        (
            "status",
            r#"{"op": "read", "endpoint": "dashboard", "status": "fresh"}"#.to_owned(),
        ),
        (
            "value",
            format!(
                r#"{a}, {{"op": "query", "query": "todo", "args": {{"id": 1}}, "value": {{"id": 1}}}}"#
            ),
        ),
        (
            "instance",
            format!(
                r#"{a}, {{{seen}, "id": "o"}}, {b}, {{{seen}, "same": {{"as": "o", "instances": ["Todo:1"]}}}}"#
            ),
        ),
        ("unsupported", r#"{"op": "dance"}"#.to_owned()),
        ("sound", format!("{a}, {{{seen}}}")),
    ];
    let scenarios =
        scenarios.map(|(name, steps)| format!(r#"{{"name": "{name}", "steps": [{steps}]}}"#));
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("differences.json");
    std::fs::write(
        &file,
        format!(r#"{{"format": 1, "scenarios": [{}]}}"#, scenarios.join(",")),
    )
    .unwrap();

    let (passed, printed) = replay(&file);
    let starts = [
        "FAIL request: step 1: sent: expected []",
        "FAIL outcome: step 1: done: expected",
        "FAIL status: step 1: status: expected \"fresh\", found \"missing\"",
        "FAIL value: step 2: value: expected",
        "FAIL instance: step 4: Todo:1 is another instance",
        "FAIL unsupported: step 1: there is no step `dance`",
        "1 passed, 6 failed",
    ];
    assert!(
        !passed && printed.lines().count() == starts.len(),
        "{printed}"
    );
    for (line, start) in printed.lines().zip(starts) {
        assert!(line.starts_with(start), "{line}");
    }
}

#[test]
fn a_file_without_scenarios_fails() {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("empty.json");
    std::fs::write(&file, r#"{"format": 1, "scenarios": []}"#).unwrap();
    let (passed, printed) = replay(&file);
    assert!(
        !passed && printed.ends_with("0 passed, 1 failed\n"),
        "{printed}"
    );
}
