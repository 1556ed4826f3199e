//! A scratch folder with a spec in it, and the command run there.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use tempfile::TempDir;

pub const SPEC: &str = "\
openapi: 3.0.3
info: {title: Zoo, version: '1'}
paths:
  /pets:
    get:
      operationId: listPets
      tags: [pets]
      responses:
        200: {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}}
  /keepers:
    get:
      operationId: listKeepers
      tags: [keepers]
      responses:
        200: {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Keeper'}}}}
components:
  schemas:
    Pet: {type: object, properties: {legs: {type: integer}}}
    Keeper: {type: object, properties: {shift: {type: string}}}
";

pub struct Project(TempDir);

pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write("spec.yaml", SPEC);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The text of each file under `folder`, by its path from there.
    pub fn files(&self, folder: &str) -> BTreeMap<String, String> {
        self.each_file(folder, |path| fs::read_to_string(path).unwrap())
    }

    pub fn times(&self, folder: &str) -> BTreeMap<String, SystemTime> {
        self.each_file(folder, |path| path.metadata().unwrap().modified().unwrap())
    }

    fn each_file<T>(&self, folder: &str, read: fn(&Path) -> T) -> BTreeMap<String, T> {
        let (root, mut files) = (self.path(folder), BTreeMap::new());
        let mut pending = vec![root.clone()];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else {
                files.insert(
                    path.strip_prefix(&root)
                        .unwrap()
                        .to_str()
                        .unwrap()
                        .replace('\\', "/"),
                    read(&path),
                );
            }
        }
        files
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_normkit"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR")
            .env("NO_PROXY", "127.0.0.1");
        command
    }

    /// Runs `normkit`, and asserts its exit code.
    #[track_caller]
    pub fn run(&self, code: i32, arguments: &str) -> Outcome {
        finish(code, &mut self.command(arguments))
    }
}

#[track_caller]
pub fn finish(code: i32, command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{stdout}{stderr}");
    Outcome { stdout, stderr }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
