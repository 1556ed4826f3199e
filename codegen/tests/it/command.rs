//! Arguments, exit codes and what is printed.

use std::fs::File;

use crate::project::{Project, SPEC, assert_has, finish};

#[test]
fn help_version_and_completions() {
    let project = Project::new();
    for command in ["--help", "generate --help", "inspect --help"] {
        assert_has(&project.run(0, command).stdout, "Examples:\n  normkit ");
    }
    assert_eq!(
        project.run(0, "--version").stdout,
        concat!("normkit ", env!("CARGO_PKG_VERSION"), "\n")
    );
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(
            &project.run(0, &format!("completions {shell}")).stdout,
            "allow-remote",
        );
    }
}

#[test]
fn bad_usage_is_2_and_bad_input_is_1() {
    let project = Project::new();
    for usage in [
        "",
        "generate spec.yaml",
        "inspect",
        "inspect spec.yaml --jason",
    ] {
        project.run(2, usage);
    }
    assert_has(
        &project.run(1, "generate gone.yaml --out api").stderr,
        "`gone.yaml` does not exist",
    );
    assert_has(
        &project.run(1, "generate . --out api").stderr,
        "is a folder",
    );
    assert_has(
        &project
            .run(1, "generate spec.yaml --out api --only pest")
            .stderr,
        "did you mean `pets`?",
    );
    assert_has(
        &project
            .run(1, "generate spec.yaml --out api --config gone.toml")
            .stderr,
        "`gone.toml` does not exist",
    );
    assert_has(
        &project
            .run(1, "generate spec.yaml --out api --overlay spec.yaml")
            .stderr,
        "not an OpenAPI Overlay",
    );
    assert_has(
        &project.run(1, "generate spec.yaml --out spec.yaml").stderr,
        "is a file, not a folder",
    );
    assert!(!project.path("api").exists());
}

#[test]
fn standard_input_gives_the_same_code_as_a_file() {
    let project = Project::new();
    project.run(0, "generate spec.yaml --out a/api");
    finish(
        0,
        project
            .command("generate - --out b/api")
            .stdin(File::open(project.path("spec.yaml")).unwrap()),
    );
    assert_eq!(project.files("a"), project.files("b"));
}

#[test]
fn generate_ends_with_its_warnings_and_a_summary() {
    let project = Project::new();
    project.write(
        "spec.yaml",
        &SPEC.replace("type: integer", "type: integer, default: four"),
    );
    let outcome = project.run(0, "generate spec.yaml --out api");
    for part in [
        "warning: the default is a string",
        "spec.yaml:18:",
        "default: four",
        "2 operations",
        "files written, 1 warning",
    ] {
        assert_has(&outcome.stderr, part);
    }
    assert_eq!(outcome.stdout, "");
    assert_eq!(
        project
            .run(0, "generate spec.yaml --out api --quiet")
            .stderr,
        ""
    );
}

#[test]
fn generate_notes_that_no_edition_is_set_and_refuses_an_unknown_one() {
    let project = Project::new();
    let generate = |status| project.run(status, "generate spec.yaml --out api").stderr;
    let unset = generate(0);
    assert_has(&unset, "note: no edition is set");
    assert!(!unset.contains("warning"), "{unset}");
    for edition in ["edition = 1", "edition = 2"] {
        project.write("normkit.toml", edition);
        assert!(!generate(0).contains("edition"));
    }
    project.write("normkit.toml", "edition = 7");
    assert_has(&generate(1), "unknown edition `7`");
}

#[test]
fn only_keeps_the_chosen_operations_and_their_types() {
    let project = Project::new();
    project.run(0, "generate spec.yaml --out api --only pets");
    let code: String = project.files("api").into_values().collect();
    assert!(code.contains("fn list_pets") && code.contains("struct Pet"));
    assert!(!code.to_lowercase().contains("keeper"));
}

#[test]
fn colours_only_where_they_are_wanted() {
    let project = Project::new();
    let is_coloured = |variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        finish(1, project.command("inspect gone.yaml").envs(variables))
            .stderr
            .contains('\u{1b}')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let project = Project::new();
    let closed = || std::io::pipe().unwrap().1;
    for command in [
        "inspect spec.yaml --json",
        "inspect spec.yaml",
        "completions bash",
        "--help",
    ] {
        assert_eq!(
            finish(0, project.command(command).stdout(closed())).stderr,
            ""
        );
    }
    finish(
        0,
        project
            .command("generate spec.yaml --out api")
            .stderr(closed()),
    );
}

#[test]
fn only_sends_no_credential_to_an_operation_that_asks_for_none() {
    let project = Project::new();
    let spec = SPEC.replace(
        "tags: [keepers]",
        "tags: [keepers]\n      security: [{key: []}]",
    );
    project.write(
        "spec.yaml",
        &format!("{spec}  securitySchemes: {{key: {{type: http, scheme: bearer}}}}\n"),
    );
    for (tag, is_secured) in [("keepers", true), ("pets", false)] {
        project.run(0, &format!("generate spec.yaml --out api --only {tag}"));
        let code = project.read(&format!("api/src/{tag}.rs"));
        assert_eq!(code.contains(".security("), is_secured, "{code}");
    }
}
