//! The API of `openapi.yaml`, in memory, and a WebSocket of prices. The companies are made up.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use axum::extract::ws::{Message, WebSocketUpgrade};
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::Response;
use axum::routing::{get, patch};
use axum::{Json, Router};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::sync::{Mutex, broadcast};

/// The id, name, sector, opening price and price, and then each portfolio's shares and cost.
type Listing = (
    &'static str,
    &'static str,
    &'static str,
    f64,
    f64,
    [(u32, f64); 3],
);

#[rustfmt::skip]
const LISTINGS: [Listing; 8] = [
    ("ALDR", "Alder Robotics", "Industry", 182.40, 185.00, [(120, 141.20), (10, 170.00), (60, 155.10)]),
    ("BRKW", "Brookwater Utilities", "Energy", 54.10, 53.80, [(20, 55.00), (420, 48.75), (200, 50.20)]),
    ("CNDR", "Cinder Compute", "Technology", 311.00, 318.25, [(85, 198.40), (5, 290.00), (30, 240.00)]),
    ("DRFT", "Driftline Shipping", "Transport", 27.65, 27.10, [(300, 31.10), (250, 24.90), (280, 28.00)]),
    ("EMBR", "Emberleaf Foods", "Consumer", 73.20, 73.55, [(40, 70.00), (310, 61.30), (150, 66.80)]),
    ("FRNX", "Fernex Biolabs", "Health", 96.85, 94.40, [(160, 102.50), (15, 99.00), (70, 88.40)]),
    ("GLDE", "Glade Mutual", "Finance", 41.30, 41.75, [(50, 39.90), (520, 35.60), (240, 37.15)]),
    ("HLYD", "Halyard Networks", "Technology", 128.90, 131.05, [(140, 96.70), (25, 120.00), (65, 110.30)]),
];
const PORTFOLIOS: [&str; 3] = ["growth", "income", "balanced"];

struct Market {
    listings: [Listing; 8],
    prices: broadcast::Sender<String>,
}

#[derive(Deserialize)]
struct Lens {
    portfolio: String,
}

#[derive(Deserialize)]
struct Holding {
    shares: u32,
}

#[derive(Deserialize, Serialize)]
struct Price {
    id: String,
    price: f64,
}

type Shared = State<Arc<Mutex<Market>>>;
type Answer = Result<Json<Value>, StatusCode>;

impl Lens {
    fn index(&self) -> Result<usize, StatusCode> {
        let index = PORTFOLIOS.iter().position(|name| *name == self.portfolio);
        index.ok_or(StatusCode::NOT_FOUND)
    }
}

impl Market {
    fn listing(&mut self, id: &str) -> Result<&mut Listing, StatusCode> {
        let listing = self.listings.iter_mut().find(|(own, ..)| *own == id);
        listing.ok_or(StatusCode::NOT_FOUND)
    }

    fn set_price(&mut self, new: &Price) -> Result<(), StatusCode> {
        let (.., price, _) = self.listing(&new.id)?;
        *price = new.price;
        let _ = self.prices.send(json!(new).to_string());
        Ok(())
    }
}

fn company((id, name, sector, open, price, holdings): &Listing, portfolio: usize) -> Value {
    let (shares, cost) = holdings[portfolio];
    json!({
        "id": id, "name": name, "sector": sector, "open": open, "price": price,
        "shares": shares, "cost": cost,
    })
}

/// One price moves at each `tick`, unless that is zero.
pub fn routes(tick: Duration) -> Router {
    let market = Arc::new(Mutex::new(Market {
        listings: LISTINGS,
        prices: broadcast::Sender::new(256),
    }));
    if !tick.is_zero() {
        tokio::spawn(move_prices(Arc::clone(&market), tick));
    }
    Router::new()
        .route("/companies", get(list))
        .route("/companies/{id}", patch(trade))
        .route("/prices", get(follow_prices).post(set_price))
        .with_state(market)
}

async fn move_prices(market: Arc<Mutex<Market>>, tick: Duration) {
    let dice = RandomState::new();
    for turn in 0_u64.. {
        tokio::time::sleep(tick).await;
        let (roll, mut market) = (dice.hash_one(turn), market.lock().await);
        let (id, .., price, _) = market.listings[roll as usize % LISTINGS.len()];
        let factor = 1.0 + ((roll >> 32) % 81) as f64 / 10_000.0 - 0.004;
        let (id, price) = (id.to_owned(), (price * factor * 100.0).round() / 100.0);
        let _ = market.set_price(&Price { id, price });
    }
}

async fn list(State(market): Shared, Query(lens): Query<Lens>) -> Answer {
    let (portfolio, market) = (lens.index()?, market.lock().await);
    let companies = market.listings.iter().map(|it| company(it, portfolio));
    Ok(Json(companies.collect()))
}

async fn trade(
    State(market): Shared,
    Path(id): Path<String>,
    Query(lens): Query<Lens>,
    Json(holding): Json<Holding>,
) -> Answer {
    let (portfolio, mut market) = (lens.index()?, market.lock().await);
    let listing = market.listing(&id)?;
    let (.., holdings) = listing;
    holdings[portfolio].0 = holding.shares;
    Ok(Json(company(listing, portfolio)))
}

async fn set_price(State(market): Shared, Json(price): Json<Price>) -> Result<(), StatusCode> {
    market.lock().await.set_price(&price)
}

async fn follow_prices(State(market): Shared, upgrade: WebSocketUpgrade) -> Response {
    let mut prices = market.lock().await.prices.subscribe();
    upgrade.on_upgrade(|mut socket| async move {
        while let Ok(price) = prices.recv().await
            && socket.send(Message::text(price)).await.is_ok()
        {}
    })
}
