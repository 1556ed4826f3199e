//! A table of holdings. Companies and their pushed prices are stored once; the columns that depend
//! on the portfolio are kept for each portfolio, behind a lens.
//!
//! Run it with `cargo xtask example portfolio`.

mod app;
mod company;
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
    console_error_panic_hook::set_once();
    let api_url = app::ApiUrl("/api".to_owned());
    let dom = dioxus::core::VirtualDom::new(app::App).with_root_context(api_url);
    dioxus_web::launch::launch_virtual_dom(dom, dioxus_web::Config::new().hydrate(true));
}
