//! The store and the client, through the public API, on a mock transport and a manual clock.

mod api;
mod cache_faults;
mod calls;
mod collections;
mod cycles;
mod drafts;
mod fuzz;
mod hooks;
mod instances;
mod layering;
mod list_effects;
mod middleware;
mod model_check;
mod polling;
mod races;
mod relations;
mod round_trip;
mod routes;
mod shortcuts;
mod snapshots;
mod staleness;
mod store_handle;
mod testing_kit;
mod threads;
mod watchers;
mod writes;
