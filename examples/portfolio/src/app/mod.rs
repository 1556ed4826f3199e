mod format;
mod table;

use dioxus::prelude::*;
use normkit::{Call, Client, Events, Method, Request};
use normkit_dioxus::{Devtools, use_client, use_client_provider};
use serde::{Deserialize, Serialize};

use self::table::Holdings;
use crate::company::Company;

const PORTFOLIOS: [&str; 3] = ["growth", "income", "balanced"];

#[derive(Clone)]
pub struct ApiUrl(pub String);

#[derive(Deserialize, Serialize)]
struct Price {
    id: String,
    price: f64,
}

#[component]
pub fn App() -> Element {
    // The server runs this for each request, so each has a store of its own.
    use_client_provider(|| {
        let ApiUrl(url) = consume_context();
        let client = Client::builder(url).optimistic(true).build();
        client.expect("the API's URL is well formed")
    });
    let mut portfolio = use_signal(|| PORTFOLIOS[0]);
    rsx! {
        main {
            header {
                h1 { "Portfolios" }
                nav {
                    for name in PORTFOLIOS {
                        button {
                            id: name,
                            aria_pressed: "{portfolio() == name}",
                            onclick: move |_| portfolio.set(name),
                            "{name}"
                        }
                    }
                }
            }
            ErrorBoundary { handle_error: |_| rsx! { p { class: "error", "The holdings could not be loaded." } },
                SuspenseBoundary { fallback: |_| rsx! { p { class: "hint", "Loading…" } },
                    Holdings { portfolio }
                }
            }
            Ticker {}
        }
        Devtools {}
    }
}

/// Writes each pushed price to its company, once for all portfolios. Tasks run in the browser alone.
#[component]
fn Ticker() -> Element {
    let client = use_client();
    let ended = use_resource(move || follow_prices(client.clone()));
    let status = match &*ended.read() {
        None => "Prices are pushed over a WebSocket. The shaded columns belong to the portfolio.",
        Some(_) => "Prices have stopped.",
    };
    rsx! { p { class: "hint", "{status}" } }
}

async fn follow_prices(client: Client) -> Result<(), Box<dyn std::error::Error>> {
    let prices: Call<Events<Price>> = Call::new(Request::new(Method::GET, "/prices").websocket());
    let prices = client.send(prices).await?;
    let ingest = client.ingest(prices, |store, event| {
        store.patch(Company::by_id(&event.data.id), &event.data)
    });
    Ok(ingest.await?)
}
