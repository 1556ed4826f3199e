//! The Dioxus app.

use serde_json::json;

use super::chromium::Chromium;
use super::tab::Tab;
use super::{Check, NOTHING, Open, devtools, expect, run_check};
use crate::task::{Result, Tally};

pub fn check(chromium: &Chromium, tally: &mut Tally) {
    let checks: [(&str, Check); 7] = [
        ("hydration sends no request", hydration),
        ("each portfolio has its own columns", lens),
        ("a pushed price renders one row, in both tabs", pushed_price),
        ("a trade shows before the answer", optimistic_trade),
        ("a trade rolls back on a 500", rollback),
        ("stale data refetches when the network is back", reconnect),
        ("devtools", |tab, _| {
            devtools::check(
                tab,
                "GET /companies?portfolio=growth",
                "#ALDR .buy",
                "Cinder",
            )
        }),
    ];
    for (name, check) in checks {
        let outcome = run_check(chromium, "portfolio", &[("TICK_MS", "0")], check);
        tally.record(format!("portfolio: {name}"), outcome);
    }
}

fn set_price(tab: &Tab<'_>, price: f64) -> Result {
    tab.send(
        "POST",
        "/api/prices",
        &json!({"id": "ALDR", "price": price}),
    )
}

fn hydration(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    expect("requests", tab.take_requests()?, NOTHING)?;
    expect("rows rendered", tab.take_draws()?.len(), 8)?;
    tab.screenshot("portfolio")?;
    let html = tab.evaluate("fetch('/').then(page => page.text())")?;
    let is_rendered = html
        .as_str()
        .is_some_and(|html| html.contains("Alder Robotics"));
    expect("a row in the server's HTML", is_rendered, true)
}

fn lens(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.shows("#ALDR .shares", &["120"])?;
    tab.click("#income")?;
    tab.shows("#ALDR .shares", &["10"])?;
    expect(
        "requests",
        tab.take_requests()?,
        ["GET /api/companies?portfolio=income"],
    )?;

    set_price(tab, 200.0)?;
    tab.shows("#ALDR .price", &["200.00"])?;
    tab.forget()?;
    tab.click("#growth")?;
    tab.shows("#ALDR .shares", &["120"])?;
    tab.shows("#ALDR .price", &["200.00"])?;
    expect("requests on going back", tab.take_requests()?, NOTHING)
}

fn pushed_price(tab: &Tab<'_>, open: Open<'_, '_>) -> Result {
    let other = open()?;
    other.shows("#total", &["$96,938"])?;
    other.forget()?;
    set_price(tab, 195.0)?;
    tab.shows("#ALDR .price", &["195.00"])?;
    other.shows("#ALDR .price", &["195.00"])?;
    other.shows("#total", &["$98,138"])?;
    expect("rows rendered", other.take_draws()?, ["ALDR"])?;
    expect("requests", other.take_requests()?, NOTHING)?;
    other.finish()
}

fn optimistic_trade(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.click("#income")?;
    tab.shows("#ALDR .shares", &["10"])?;
    tab.forget()?;
    tab.hold_requests()?;
    tab.click("#ALDR .buy")?;
    tab.shows("#ALDR .shares", &["20"])?;
    tab.release()?;
    expect(
        "the trade, and a check of the list",
        tab.take_requests()?,
        [
            "GET /api/companies?portfolio=income",
            "PATCH /api/companies/ALDR?portfolio=income",
        ],
    )?;
    expect("rows rendered", tab.take_draws()?, ["ALDR"])?;
    tab.click("#growth")?;
    tab.shows("#ALDR .shares", &["120"])
}

fn rollback(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    tab.hold_requests()?;
    tab.click("#ALDR .sell")?;
    tab.shows("#ALDR .shares", &["110"])?;
    tab.refuse()?;
    tab.shows("#ALDR .shares", &["120"])?;
    tab.counts(".error", 1)
}

fn reconnect(tab: &Tab<'_>, _: Open<'_, '_>) -> Result {
    let refetch = ["GET /api/companies?portfolio=growth"];
    let focus = "dispatchEvent(new Event('focus'))";
    let pass_two_minutes = "{ const now = Date.now; Date.now = () => now() + 120000; 0 }";
    tab.evaluate(focus)?;
    expect("requests while fresh", tab.take_requests()?, NOTHING)?;
    tab.evaluate(pass_two_minutes)?;
    tab.evaluate(focus)?;
    expect("requests on focus", tab.take_requests()?, refetch)?;

    tab.set_offline(true)?;
    tab.evaluate(pass_two_minutes)?;
    expect("requests while offline", tab.take_requests()?, NOTHING)?;
    tab.set_offline(false)?;
    expect("requests when back", tab.take_requests()?, refetch)
}
