//! Serves the page, its WebAssembly and the API.

mod backend;

use std::net::Ipv4Addr;
use std::time::Duration;

use axum::Router;
use axum::routing::get;
use dioxus_server::{FullstackState, ServeConfig};
use tokio::net::TcpListener;
use tower_http::services::ServeDir;

use crate::app::{ApiUrl, App};

/// Where `cargo xtask example` puts what wasm-bindgen writes.
const SITE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/site/portfolio");

pub async fn serve() -> std::io::Result<()> {
    let port = setting("PORT").unwrap_or(3001);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    let origin = format!("http://{}", listener.local_addr()?);
    println!("The table is at {origin}");

    // Dioxus reads index.html from DIOXUS_PUBLIC_PATH, which `cargo xtask example` sets.
    let config = ServeConfig::new().context(ApiUrl(format!("{origin}/api")));
    let tick = Duration::from_millis(setting("TICK_MS").unwrap_or(400));
    let routes = Router::new()
        .route("/", get(FullstackState::render_handler))
        .with_state(FullstackState::new(config, App))
        .nest("/api", backend::routes(tick))
        .nest_service("/site", ServeDir::new(SITE));
    axum::serve(listener, routes).await
}

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok()?.parse().ok()
}
