//! The quickstart prints what the README shows.

#[test]
fn it_prints_what_the_readme_shows() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_quickstart"))
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert!(
        printed.ends_with("9 requests. Refetching each view after each edit takes 11: 2 saved.\n"),
        "{printed}"
    );
    let readme = include_str!("../../../README.md").replace("\r\n", "\n");
    assert!(readme.contains(&printed), "{printed}");
}
