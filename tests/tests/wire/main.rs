//! The wire side of the runtime: values, the bytes of requests, and how they are sent.

mod keys;
mod parameters;
mod patterns;
mod responses;
mod values;
