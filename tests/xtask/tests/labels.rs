//! `cargo xtask labels` passes right labels alone.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

/// Whether the task succeeded on these label files, and what it printed.
fn score(labels: &[Value]) -> (bool, String) {
    let folder = tempfile::tempdir().unwrap();
    for (number, file) in labels.iter().enumerate() {
        fs::write(
            folder.path().join(format!("{number}.json")),
            file.to_string(),
        )
        .unwrap();
    }
    let specs = concat!(env!("CARGO_MANIFEST_DIR"), "/../generated/inferred/specs");
    let mut task = Command::new(env!("CARGO_BIN_EXE_xtask"));
    task.args(["labels", "--specs", specs]).arg(folder.path());
    let output = task.output().unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

fn todo_keyed_by(field: &str) -> Value {
    let todo = json!({"table": "todos", "pk": [field], "scope": []});
    json!({"spec": "todos.yaml", "entities": {"Todo": todo}, "not_entities": []})
}

#[test]
fn a_key_passes_only_if_it_is_the_labelled_one() {
    let (passed, printed) = score(&[todo_keyed_by("id")]);
    assert!(
        passed && printed.ends_with("2 passed, 0 failed\n"),
        "{printed}"
    );
    let (passed, printed) = score(&[todo_keyed_by("title")]);
    assert!(!passed && printed.contains("WrongKey: Todo"), "{printed}");
}

#[test]
fn it_fails_without_labels() {
    let (passed, printed) = score(&[]);
    assert!(
        !passed && printed.contains("there are no label files"),
        "{printed}"
    );
}
