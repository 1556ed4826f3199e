//! The manifest of a generated crate.

use std::path::Path;
use std::process::Command;

use toml::{Table, Value};

use crate::project::{Project, SPEC, assert_has, finish};

fn manifest(project: &Project, folder: &str, flags: &str) -> Table {
    project.run(0, &format!("generate spec.yaml --out {folder} {flags}"));
    project
        .read(&format!("{folder}/Cargo.toml"))
        .parse()
        .unwrap()
}

#[test]
fn the_default_runtime_is_on_this_machine() {
    let manifest = manifest(&Project::new(), "api", "");
    let dependencies = manifest["dependencies"].as_table().unwrap();
    assert_eq!(Vec::from_iter(dependencies.keys()), ["normkit", "serde"]);
    assert!(
        Path::new(dependencies["normkit"]["path"].as_str().unwrap())
            .join("src/lib.rs")
            .is_file()
    );
}

#[test]
fn the_runtime_is_a_path_a_git_url_or_a_version_and_is_remembered() {
    let project = Project::new();
    project.write("vendor/runtime/Cargo.toml", "[package]\nname = 'normkit'");
    for (source, dependency) in [
        ("vendor/runtime", "{ path = '../vendor/runtime' }"),
        ("vendor", "{ path = '../vendor/runtime' }"),
        (
            "https://git.invalid/normkit#v1",
            "{ git = 'https://git.invalid/normkit', rev = 'v1' }",
        ),
        (
            "git@git.invalid:team/normkit",
            "{ git = 'ssh://git@git.invalid/team/normkit' }",
        ),
        ("0.1", "'0.1'"),
    ] {
        let expected: Value = dependency.parse().unwrap();
        assert_eq!(
            manifest(&project, "api", &format!("--runtime {source} --name zoo"))["dependencies"]["normkit"],
            expected
        );
        project.run(0, "generate spec.yaml --out api --check");
    }
    assert_has(
        &project
            .run(1, "generate spec.yaml --out api --runtime elsewhere")
            .stderr,
        "`elsewhere` is not a folder with",
    );
}

#[test]
fn the_name_is_one_that_cargo_takes() {
    let project = Project::new();
    for (folder, name) in [
        ("pet_store", "pet_store"),
        ("Zoo.v2", "zoo-v2"),
        ("serde", "serde-api"),
        ("type", "type-api"),
        ("3d", "api-3d"),
        ("店", "api"),
    ] {
        assert_eq!(
            manifest(&project, folder, "")["package"]["name"].as_str(),
            Some(name)
        );
    }
    assert_has(
        &project
            .run(1, "generate spec.yaml --out api --name a/b")
            .stderr,
        "`a-b` would do",
    );
}

#[test]
fn a_title_stays_text() {
    let project = Project::new();
    project.write(
        "spec.yaml",
        &SPEC.replace("Zoo", r#""Z\"\nbuild = '''x\\""#),
    );
    let manifest = manifest(&project, "api", "");
    assert_eq!(
        manifest["package"]["description"].as_str(),
        Some("A typed client for Z\" build = '''x\\")
    );
    assert!(manifest["package"].get("build").is_none());
}

#[test]
fn cargo_accepts_the_crate_in_any_workspace() {
    let app = "[package]\nname = 'app'\nversion = '0.1.0'\n[dependencies]\n";
    for (workspace, dependency, is_member) in [
        ("members = ['app']", "", false),
        ("members = ['app']\nexclude = ['clients']", "", false),
        ("members = ['app', './clients/api/']", "", true),
        ("members = ['app', 'clients/*']", "", true),
        (
            "members = ['a*']",
            "api = { path = '../clients/api' }",
            true,
        ),
        (
            "members = ['app']\ndependencies.api.path = 'clients/api'",
            "api.workspace = true",
            true,
        ),
    ] {
        let project = Project::new();
        project.write("Cargo.toml", &format!("[workspace]\n{workspace}"));
        project.write("app/Cargo.toml", &format!("{app}{dependency}"));
        project.write("app/src/lib.rs", "");
        project.run(0, "generate spec.yaml --out clients/api");
        let members = |folder| {
            let mut cargo = Command::new(env!("CARGO"));
            cargo
                .args(["metadata", "--offline", "--no-deps", "--format-version=1"])
                .current_dir(project.path(folder));
            let metadata: serde_json::Value =
                serde_json::from_str(&finish(0, &mut cargo).stdout).unwrap();
            metadata["workspace_members"].as_array().unwrap().len()
        };
        let expected = 1 + usize::from(is_member);
        assert_eq!(
            (members("app"), members("clients/api")),
            (expected, expected),
            "{workspace}"
        );
    }
}
