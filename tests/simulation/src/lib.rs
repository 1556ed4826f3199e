//! A seeded simulation of an app against a server that does more than its spec says.
