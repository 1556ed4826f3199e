//! The generator's output for a few specs, so that each change to it shows in a diff.

use std::path::Path;

use normkit_codegen::{Generator, Output};

#[test]
fn generated_code_equals_its_snapshot() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let overwrites = std::env::var("SNAPSHOTS").is_ok_and(|value| value == "overwrite");
    for name in ["pages", "records", "todos"] {
        let generator = Generator::new(root.join(format!("specs/{name}.yaml")));
        let api = generator.analyze().unwrap();
        let snapshot = Output::module(root.join("snapshots").join(name));
        if overwrites {
            api.write(&snapshot).unwrap();
        }
        let changed = api.check(&snapshot).unwrap().files;
        assert!(
            changed.is_empty(),
            "{name}: {changed:?}; run with SNAPSHOTS=overwrite, and read the diff"
        );
    }
}
