//! Turns an OpenAPI document into a typed normkit client.

#[expect(dead_code, reason = "the builder and the emitter are not here yet")]
mod model;
