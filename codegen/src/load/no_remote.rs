//! Takes the place of `remote` when that feature is off.

const NOT_BUILT: &str = "normkit-codegen was built without its `remote` feature";

pub(super) fn fetch(_url: &str, _limit: usize) -> Result<(String, Vec<u8>), String> {
    Err(NOT_BUILT.to_owned())
}

pub(super) fn join(_base: &str, _reference: &str) -> Result<String, String> {
    Err(NOT_BUILT.to_owned())
}
