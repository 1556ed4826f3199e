//! The settings of rustls.

use std::sync::{Arc, LazyLock};

use rustls::crypto::{CryptoProvider, ring};
use rustls::{ClientConfig, RootCertStore};
use rustls_platform_verifier::BuilderVerifierExt;

use crate::http::Failure;

/// Made here and not by reqwest, which would need a provider installed for the whole process.
pub(super) static TLS: LazyLock<Result<ClientConfig, Failure>> = LazyLock::new(|| {
    let provider = CryptoProvider::get_default()
        .cloned()
        .unwrap_or_else(|| Arc::new(ring_provider()));
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder =
        builder.map_err(|error| Failure::transport("TLS cannot be set up").with_source(error))?;
    // A system without certificates trusts no server, but plain HTTP still works on it.
    let verified = builder.clone().with_platform_verifier();
    Ok(verified
        .unwrap_or_else(|_| builder.with_root_certificates(RootCertStore::empty()))
        .with_no_client_auth())
});

/// The fallback when the program installs no provider: ring compiles in seconds, aws-lc in minutes.
#[allow(
    deprecated,
    reason = "rustls warns that ring has no post-quantum key exchange"
)]
pub(super) fn ring_provider() -> CryptoProvider {
    ring::default_provider()
}
