//! Turns an OpenAPI document into a typed normkit client.
