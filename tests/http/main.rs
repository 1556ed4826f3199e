//! The wire side of the runtime: values, the bytes of requests, and how they are sent.

mod attempts;
mod bodies;
mod credentials;
mod hostile;
mod keys;
mod limits;
mod loopback;
mod numbers;
mod parameters;
mod patterns;
mod push;
mod responses;
mod sockets;
mod streams;
mod support;
mod targets;
mod values;
mod verified;
