use dioxus::prelude::*;
use normkit::Ref;
use normkit_dioxus::{Mutation, use_mutation, use_read};

use super::format::{dollars, signed_dollars, trend};
use crate::api::resources::Companies;
use crate::api::types::Holding;
use crate::company::Company;

const LOT: i32 = 10;

#[component]
pub fn Holdings(portfolio: ReadSignal<&'static str>) -> Element {
    let trade = use_mutation(move |(id, shares): (String, i32)| {
        Companies::partial_update(id, portfolio(), &Holding::new(shares))
    });
    let companies = use_read(Companies::list(portfolio())).suspend()?;
    let total = |part: fn(&Company) -> f64| companies.iter().map(|it| part(it)).sum();
    let (today, gain) = (total(Company::gain_today), total(Company::gain));
    rsx! {
        dl {
            div { dt { "Value" } dd { id: "total", {dollars(total(Company::value))} } }
            div { dt { "Today" } dd { class: trend(today), {signed_dollars(today)} } }
            div { dt { "Since purchase" } dd { class: trend(gain), {signed_dollars(gain)} } }
        }
        table {
            thead {
                tr {
                    for heading in ["Company", "Price", "Today", "Shares", "Value", "Gain"] {
                        th { "{heading}" }
                    }
                }
            }
            tbody {
                // A company that has not changed is the same `Ref`, so its row does not render.
                for company in companies.iter() {
                    Row { key: "{company.id}", company: company.clone(), trade }
                }
            }
        }
        if let Some(error) = trade.error() {
            p { class: "error", role: "alert", "Not traded: {error}" }
        }
    }
}

#[component]
fn Row(company: Ref<Company>, trade: Mutation<(String, i32), Company>) -> Element {
    // `cargo xtask browser` counts these.
    #[cfg(all(target_arch = "wasm32", debug_assertions))]
    web_sys::console::debug_1(&format!("draw {}", company.id).into());

    let change = (company.price / company.open - 1.0) * 100.0;
    let order = |lots: i32| {
        let (id, shares) = (company.id.clone(), (company.held() + lots * LOT).max(0));
        move |_| drop(trade.call((id.clone(), shares)))
    };
    rsx! {
        tr { id: "{company.id}",
            td { title: "{company.sector}", b { "{company.id}" } "{company.name}" }
            td { class: "price", "{company.price:.2}" }
            td { class: trend(change), "{change:+.2}%" }
            td {
                button { class: "sell", title: "Sell {LOT}", onclick: order(-1), "−" }
                span { class: "shares", "{company.held()}" }
                button { class: "buy", title: "Buy {LOT}", onclick: order(1), "+" }
            }
            td { {dollars(company.value())} }
            td { class: trend(company.gain()), {signed_dollars(company.gain())} }
        }
    }
}
