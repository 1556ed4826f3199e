//! Serves the page, its WebAssembly and the API.

mod backend;

use std::net::Ipv4Addr;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use leptos::prelude::*;
use tokio::net::TcpListener;
use tower_http::services::ServeDir;

use crate::app::App;

/// Where `cargo xtask example` puts what wasm-bindgen writes.
const SITE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/site/kanban");

pub async fn serve() -> std::io::Result<()> {
    let port = setting("PORT").unwrap_or(3000);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    let origin = format!("http://{}", listener.local_addr()?);
    println!("The board is at {origin}");

    // With a router, `leptos_routes` does this.
    any_spawner::Executor::init_tokio().map_err(std::io::Error::other)?;
    let api_url = origin + &setting("API_PATH").unwrap_or_else(|| "/api".to_owned());
    let page = leptos_axum::render_app_async(move || shell(api_url.clone()));
    let routes = Router::new()
        .route("/", get(page))
        .route("/favicon.ico", get(StatusCode::NO_CONTENT))
        .nest("/api", backend::routes(setting("PAGE_SIZE").unwrap_or(4)))
        .nest_service("/site", ServeDir::new(SITE));
    axum::serve(listener, routes).await
}

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok()?.parse().ok()
}

fn shell(api_url: String) -> impl IntoView {
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <title>"Kanban"</title>
                <style inner_html=include_str!("../../style.css")></style>
                <script type="module">"import start from '/site/app.js'; start();"</script>
            </head>
            <body>
                <App api_url />
            </body>
        </html>
    }
}
