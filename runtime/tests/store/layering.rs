//! Imports run one way: a module may use only those that come before it.

use std::fs;
use std::path::Path;

const STORE: &str =
    "lock macros time reason schema plumbing tables read staleness write engine store";
const CLIENT: &str = "include digest js value executor http transport sender stream lists endpoint client plumbing testing";

fn sources(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

fn assert_layered(folder: &str, order: &str) {
    let order: Vec<_> = order.split(' ').collect();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name == "lib" {
            continue;
        }
        let place = order.iter().position(|module| *module == name);
        let place = place.unwrap_or_else(|| panic!("give {folder}/{name} a place in {}", file!()));
        let text = sources(&path);
        for line in text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
        {
            for later in &order[place + 1..] {
                let is_used = line.contains(&format!("crate::{later}::"));
                assert!(!is_used, "{folder}/{name} uses {later}: {line}");
            }
        }
    }
}

#[test]
fn in_the_store() {
    assert_layered("store/src", STORE);
}

#[test]
fn in_the_client() {
    assert_layered("src", CLIENT);
}
