//! The derives, through the public API.

mod smoke;
