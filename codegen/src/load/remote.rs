//! Fetches specs over HTTP.

pub(super) struct Fetched {
    /// Where redirects ended, which relative references start from.
    pub url: String,
    pub bytes: Vec<u8>,
}

const NOT_BUILT: &str = "normkit-codegen was built without its `remote` feature";

pub(super) fn fetch(_url: &str, _limit: usize) -> Result<Fetched, String> {
    Err(NOT_BUILT.to_owned())
}

pub(super) fn join(_base: &str, _reference: &str) -> Result<String, String> {
    Err(NOT_BUILT.to_owned())
}
