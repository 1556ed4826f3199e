//! A kanban board, rendered on the server and hydrated in the browser.
//!
//! Run it with `cargo xtask example kanban`, and open it in two tabs.

mod app;
#[cfg(not(target_arch = "wasm32"))]
mod server;

normkit::include_api!(mod api);

#[cfg(not(target_arch = "wasm32"))]
#[tokio::main]
async fn main() -> std::io::Result<()> {
    server::serve().await
}

#[cfg(target_arch = "wasm32")]
fn main() {
    use leptos::prelude::*;

    console_error_panic_hook::set_once();
    leptos::mount::hydrate_body(|| view! { <app::App api_url="/api".to_owned() /> });
}
