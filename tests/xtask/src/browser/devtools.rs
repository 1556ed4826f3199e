//! The panel, which is the same in both apps.

use super::expect;
use super::tab::Tab;
use crate::task::Result;

const BAR: &str = ".nk-bar > :nth-child";

/// `read` is the key of a watched read, `mutator` a button that makes an optimistic call, and
/// `word` something that one record alone holds.
pub fn check(tab: &Tab<'_>, read: &str, mutator: &str, word: &str) -> Result {
    let choose = |position: usize| tab.click(&format!("{BAR}({position})"));
    let request = read.replace(" /", " /api/");
    tab.click(".nk-toggle")?;

    tab.hold_requests()?;
    tab.click(mutator)?;
    choose(3)?;
    tab.shows(&format!("{BAR}(3)"), &["Pending 1"])?;
    tab.shows(".nk-badge", &["fetch"])?;
    tab.refuse()?;
    tab.counts(".nk-line", 0)?;

    choose(4)?;
    tab.click(".nk-error")?;
    let changes = || Ok(tab.texts(".nk-line[open] pre")?.concat().contains('→'));
    tab.until("the rollback in the log", true, changes)?;
    tab.screenshot(&format!("devtools-{}", word.to_lowercase()))?;

    choose(2)?;
    tab.enter(".nk-bar input", word)?;
    let notes = || Ok(tab.texts(".nk-note")?.concat().starts_with("1 of "));
    tab.until("one row found", true, notes)?;

    choose(1)?;
    tab.enter(".nk-bar input", read)?;
    tab.shows(".nk-title", &[read])?;
    tab.shows(".nk-note", &["1 watcher"])?;
    tab.forget()?;
    tab.click(".nk-line button")?;
    expect(
        "requests after invalidating",
        tab.take_requests()?,
        [&*request],
    )?;
    tab.shows(".nk-badge", &["fresh"])?;

    choose(7)?;
    let is_refetched = tab.take_requests()?.contains(&request);
    expect("a request after resetting", is_refetched, true)?;
    choose(8)?;
    tab.counts(".nk-panel", 0)?;
    tab.click(mutator)
}
