//! What the generator says and writes, apart from how the code behaves.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use normkit_codegen::{Generator, Output};
use serde_json::Value;

use crate::support::parse;

fn spec(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn report(generator: &Generator) -> Value {
    parse(&generator.analyze().unwrap().to_json())
}

pub fn case_report(name: &str) -> Value {
    report(&Generator::new(spec(&format!("specs/{name}/spec.yaml"))))
}

pub fn column<'r>(report: &'r Value, list: &str, key: &str) -> Vec<&'r str> {
    report[list]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry[key].as_str().unwrap())
        .collect()
}

/// Each public type and function that `generator` writes, with its file.
fn items(generator: &Generator, name: &str) -> BTreeSet<String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("cases")
        .join(name);
    _ = fs::remove_dir_all(&folder);
    let changes = generator
        .analyze()
        .unwrap()
        .write(&Output::module(&folder))
        .unwrap();
    let mut items = BTreeSet::new();
    for (path, _) in changes.files {
        for line in fs::read_to_string(folder.join(&path)).unwrap().lines() {
            let mut words = line.split([' ', '(']);
            if let (Some("pub"), Some("struct" | "enum" | "type" | "fn"), Some(item)) =
                (words.next(), words.next(), words.next())
            {
                items.insert(format!("{path} {item}"));
            }
        }
    }
    items
}

/// This crate's doctests and `cargo doc` show that none of the text runs or warns.
#[test]
fn doc_comments() {
    let read = |path: &str| {
        fs::read_to_string(format!("{}/normkit/doc_comments/{path}", env!("OUT_DIR"))).unwrap()
    };
    let operations = read("patterns.rs");
    assert!(
        operations.contains("/// ```text\n/// cast on 40, then turn\n/// ```\n"),
        "{operations}"
    );
    assert!(
        operations.contains(r"see \[Stitch\] or \<chart>"),
        "{operations}"
    );
    assert!(
        read("types/pattern.rs").contains("/// ```text\n    /// 22 sts = 10 cm\n    /// ```\n")
    );
}

#[test]
fn every_case_is_typed_throughout_and_generated_the_same_each_time() {
    for entry in fs::read_dir(spec("specs")).unwrap() {
        let folder = entry.unwrap().path();
        let generator = Generator::new(folder.join("spec.yaml"));
        assert_eq!(
            report(&generator)["untyped"],
            parse("[]"),
            "{}",
            folder.display()
        );
        let output = Output::module(Path::new(env!("CARGO_TARGET_TMPDIR")).join("cases/again"));
        generator.analyze().unwrap().write(&output).unwrap();
        assert_eq!(
            generator.analyze().unwrap().check(&output).unwrap().files,
            []
        );
    }
}

#[test]
fn a_sloppy_corner_costs_a_located_note() {
    let report = report(&Generator::new(spec("neighbours/wire.yaml")));
    assert_eq!(
        column(&report, "untyped", "pointer"),
        ["#/paths/~1xml/post/requestBody/content/application~1xml/schema"]
    );
    let messages = column(&report, "warnings", "message").join("\n");
    for name in ["`stray`", "`undeclared`", "`missing`"] {
        assert!(messages.contains(name), "{messages}");
    }
    assert_eq!(column(&report, "operations", "path").len(), 8);
}

#[test]
fn only_keeps_the_types_that_its_operations_need() {
    let report = report(&Generator::new(spec("neighbours/shapes.yaml")).only(["addOrder"]));
    assert_eq!(column(&report, "types", "schema"), ["Order", "Line"]);
    assert_eq!(column(&report, "operations", "rust"), ["orders::add_order"]);
}

#[test]
fn additions_rename_nothing() {
    let text = fs::read_to_string(spec("neighbours/shapes.yaml")).unwrap();
    // Each takes a name that another generator would have given to something else.
    let schemas = "  schemas:
    OrderVersion: { const: v2 }
    OrderInput: { properties: { version: { const: v2 } } }
    order: { properties: { a: { type: string } } }
";
    let paths = "paths:
  /orders/body:
    post:
      operationId: addOrderBody
      requestBody: { content: { application/json: { schema: { $ref: '#/components/schemas/Loose' } } } }
      responses: { '200': { description: OK, content: { application/json: { schema: { $ref: '#/components/schemas/Line' } } } } }
";
    let grown = text
        .replace("  schemas:\n", schemas)
        .replace("paths:\n", paths);
    let before = items(&Generator::from_text("spec.yaml", text), "before");
    let after = items(&Generator::from_text("spec.yaml", grown), "after");
    assert!(before.len() > 30 && after.len() > before.len());
    assert_eq!(Vec::from_iter(before.difference(&after)), [""; 0]);
}

#[test]
fn a_schema_is_reported_as_the_type_that_responses_use() {
    assert_eq!(
        column(&case_report("read-write-only"), "types", "rust"),
        ["types::Locker"]
    );
}
