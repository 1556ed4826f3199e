//! The Leptos app.

use serde_json::json;

use super::chromium::Chromium;
use super::tab::Tab;
use super::{Check, NOTHING, Open, devtools, expect, run_check};
use crate::task::{Result, Tally};

const DONE: [&str; 2] = ["Render on the server", "Publish the OpenAPI document"];
/// The first card in progress, whose id is 7.
const LIVE: &str = "Live changes from other tabs";

type Settings = &'static [(&'static str, &'static str)];

pub fn check(chromium: &Chromium, tally: &mut Tally) {
    let checks: [(&str, Settings, Check); 11] = [
        ("hydration sends no request", &[], hydration),
        ("a record with </script> stays text", &[], script_text),
        (
            "a failure on the server hydrates",
            &[("API_PATH", "/nowhere")],
            failed_page,
        ),
        ("a move shows before the answer", &[], optimistic_move),
        ("a move rolls back on a 500", &[], rollback),
        (
            "create and delete show before the answer",
            &[],
            create_and_delete,
        ),
        ("the detail pane shows before its answer", &[], detail),
        ("load more appends a page", &[], load_more),
        ("changes show in a second tab", &[], second_tab),
        (
            "an edit draws one row of 1,000",
            &[("PAGE_SIZE", "1000")],
            thousand_rows,
        ),
        ("devtools", &[], |tab, _| {
            devtools::check(tab, "GET /cards?status=doing", "#doing .right", "accents")
        }),
    ];
    for (name, settings, check) in checks {
        let outcome = run_check(chromium, "kanban", settings, check);
        tally.record(format!("kanban: {name}"), outcome);
    }
}

/// The requests other than refetches of columns, after `writes` writes.
fn other_requests(tab: &Tab<'_>, writes: usize) -> Result<Vec<String>> {
    without_refetches(tab.take_requests()?, writes)
}

/// A paged list is fetched again after a write that may have shifted its pages. A tab hears of its
/// write twice, by the answer and by an event, and in either order. Each may refetch a column once.
fn without_refetches(mut requests: Vec<String>, writes: usize) -> Result<Vec<String>> {
    let most = 2 * writes;
    for status in ["backlog", "doing", "done"] {
        let column = format!("GET /api/cards?status={status}");
        let fetches = requests
            .extract_if(.., |it| it.starts_with(&column))
            .count();
        if fetches > most {
            return Err(format!("{column}: expected at most {most}, found {fetches}").into());
        }
    }
    Ok(requests)
}

fn hydration(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    expect("requests", tab.take_requests()?, ["GET /api/changes"])?;
    expect("cards drawn", tab.take_draws()?.len(), 9)?;
    tab.shows(".count", &["4+", "3", "2"])?;
    let html = tab.evaluate("fetch('/').then(page => page.text())")?;
    let is_rendered = html
        .as_str()
        .is_some_and(|html| html.contains(&format!(">{LIVE}<")));
    expect("a card in the server's HTML", is_rendered, true)
}

fn script_text(tab: &Tab<'_>, open: Open<'_, '_>) -> Result {
    let title = "</script><script>window.broken = true</script><!-- \"\\ \u{2028} é 🙂";
    tab.send(
        "POST",
        "/api/cards",
        &json!({"title": title, "status": "done"}),
    )?;
    let later = open()?;
    // A redraw takes the title from the restored store, not from the HTML.
    later.click("#done .card:last-child .left")?;
    later.shows("#doing .card:last-child .title", &[title])?;
    expect(
        "the script ran",
        later.evaluate("'broken' in window")?,
        false,
    )?;
    expect(
        "requests",
        other_requests(&later, 1)?,
        ["GET /api/changes", "PATCH /api/cards/12"],
    )?;
    later.finish()
}

fn failed_page(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    expect("requests", tab.take_requests()?, ["GET /api/changes"])?;
    tab.counts(".column .error", 3)?;
    tab.click(".nk-toggle")?;
    tab.counts(".nk-failed", 3)?;
    tab.click(".nk-bar > :nth-last-child(2)")?;
    tab.shows(".count", &["4+", "3", "2"])
}

fn optimistic_move(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.forget()?;
    tab.hold_requests()?;
    tab.click("#doing .right")?;
    tab.shows("#done .title", &[DONE[0], DONE[1], LIVE])?;
    tab.shows(".count", &["4+", "2", "3"])?;
    expect("requests", tab.take_requests()?, ["PATCH /api/cards/7"])?;
    expect("cards drawn", tab.take_draws()?, ["7"])?;
    tab.release()?;
    expect("later requests", other_requests(tab, 1)?, NOTHING)?;
    // The answer gives it a new position.
    expect("cards drawn later", tab.take_draws()?, ["7"])?;
    tab.shows("#done .title", &[DONE[0], DONE[1], LIVE])
}

fn rollback(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.hold_requests()?;
    tab.click("#doing .right")?;
    tab.counts("#done .card", 3)?;
    tab.refuse()?;
    tab.shows("#done .title", &DONE)?;
    tab.shows("#doing .card:first-child .title", &[LIVE])?;
    tab.click(".toast")?;
    tab.counts(".toast", 0)
}

fn create_and_delete(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.forget()?;
    tab.hold_requests()?;
    tab.enter("#done input", "Ship it")?;
    tab.shows("#done .title", &[DONE[0], DONE[1], "Ship it"])?;
    expect("requests", tab.take_requests()?, ["POST /api/cards"])?;
    tab.release()?;
    expect("later requests", other_requests(tab, 1)?, NOTHING)?;
    tab.shows("#done .title", &[DONE[0], DONE[1], "Ship it"])?;
    tab.shows(".count", &["4+", "3", "3"])?;

    tab.hold_requests()?;
    tab.click("#done .card:last-child .delete")?;
    tab.shows("#done .title", &DONE)?;
    expect("requests", tab.take_requests()?, ["DELETE /api/cards/12"])?;
    tab.release()?;
    expect("later requests", other_requests(tab, 1)?, NOTHING)
}

fn detail(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.forget()?;
    tab.hold_requests()?;
    tab.click("#doing .title")?;
    tab.shows("aside .hint", &["In progress"])?;
    // Nothing has shown yet that the columns bring whole cards.
    expect("requests", tab.take_requests()?, ["GET /api/cards/7"])?;
    tab.release()?;
    tab.screenshot("kanban")?;

    tab.enter("aside input", "Renamed")?;
    tab.shows("#doing .card:first-child .title", &["Renamed"])?;
    tab.click("#doing .right")?;
    tab.shows("aside .hint", &["Done"])?;
    let mut requests = other_requests(tab, 2)?;
    let checks = requests.extract_if(.., |it| it == "GET /api/cards/7");
    expect(
        "one check at most for each write",
        checks.count() <= 2,
        true,
    )?;
    expect("requests", requests, ["PATCH /api/cards/7"; 2])
}

fn load_more(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.forget()?;
    tab.click("#backlog .more")?;
    tab.shows(".count", &["6", "3", "2"])?;
    tab.counts(".more", 0)?;
    expect(
        "requests",
        tab.take_requests()?,
        ["GET /api/cards?status=backlog&cursor=4"],
    )?;
    expect("cards drawn", tab.take_draws()?, ["5", "6"])
}

fn second_tab(tab: &Tab<'_>, open: Open<'_, '_>) -> Result {
    let other = open()?;
    other.forget()?;
    tab.click("#doing .right")?;
    other.shows("#done .title", &[DONE[0], DONE[1], LIVE])?;
    tab.enter("#done input", "Ship it")?;
    other.shows("#done .title", &[DONE[0], DONE[1], LIVE, "Ship it"])?;
    tab.click("#done .delete")?;
    other.shows("#done .title", &[DONE[1], LIVE, "Ship it"])?;
    other.shows(".count", &["4+", "2", "3"])?;
    expect("the second tab's requests", other.take_requests()?, NOTHING)?;
    expect("its cards drawn", other.take_draws()?, ["7", "13"])?;
    other.finish()
}

fn thousand_rows(tab: &Tab<'_>, open: Open<'_, '_>) -> Result {
    // This tab only fills the board, so it leaves the app and stops following.
    tab.leave_for("/api/cards/1")?;
    tab.evaluate(
        "Promise.all(Array.from({length: 998}, (_, number) => fetch('/api/cards', {
            method: 'POST',
            headers: {'content-type': 'application/json'},
            body: JSON.stringify({title: `Card ${number}`, status: 'done'}),
        }).then(answer => answer.text()))).then(all => all.length)",
    )?;
    let full = open()?;
    full.shows("#done .count", &["1000"])?;
    full.click("#done .title")?;
    full.forget()?;
    full.enter("aside input", "Renamed")?;
    full.shows("#done .card:first-child .title", &["Renamed"])?;
    expect("cards drawn", full.take_draws()?, ["10"])?;
    full.finish()
}

#[test]
fn a_column_may_be_fetched_twice_for_each_write() {
    let column = "GET /api/cards?status=done";
    let requests = || {
        [column, column, column, "GET /api/cards?other"]
            .map(String::from)
            .to_vec()
    };
    assert_eq!(
        without_refetches(requests(), 2).unwrap(),
        ["GET /api/cards?other"]
    );
    assert!(without_refetches(requests(), 1).is_err());
}
