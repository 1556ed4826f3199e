//! Fetches specs over HTTP.

use std::error::Error;
use std::time::Duration;

use reqwest::header::ACCEPT;
use reqwest::{Client, Url};

const QUIET_TIMEOUT: Duration = Duration::from_secs(30);
const TOTAL_TIMEOUT: Duration = Duration::from_secs(300);

/// The URL at which redirects ended, and the body. Reading stops once the body passes `limit`.
pub(super) fn fetch(url: &str, limit: usize) -> Result<(String, Vec<u8>), String> {
    // It fails only if the program has chosen a provider already.
    #[allow(deprecated, reason = "the other provider needs a long C build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime
        .map_err(|error| error.to_string())?
        .block_on(download(url, limit))
        .map_err(describe)
}

async fn download(url: &str, limit: usize) -> reqwest::Result<(String, Vec<u8>)> {
    let client = Client::builder()
        .user_agent(concat!("normkit/", env!("CARGO_PKG_VERSION")))
        .referer(false)
        .connect_timeout(QUIET_TIMEOUT)
        .read_timeout(QUIET_TIMEOUT)
        .timeout(TOTAL_TIMEOUT)
        .build()?;
    let request = client
        .get(url)
        .header(ACCEPT, "application/json, application/yaml, */*;q=0.5");
    let mut response = request.send().await?.error_for_status()?;
    let mut bytes = Vec::new();
    while bytes.len() <= limit
        && let Some(chunk) = response.chunk().await?
    {
        bytes.extend_from_slice(&chunk);
    }
    Ok((response.url().to_string(), bytes))
}

fn describe(error: reqwest::Error) -> String {
    if let Some(status) = error.status() {
        return format!("the server answered {status}");
    }
    // The URL may hold a credential, and the innermost cause is the most useful one.
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn Error), |cause| (*cause).source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

pub(super) fn join(base: &str, reference: &str) -> Result<String, String> {
    let joined = Url::parse(base).and_then(|base| base.join(reference));
    joined
        .map(String::from)
        .map_err(|error| format!("it is not a URL: {error}"))
}
