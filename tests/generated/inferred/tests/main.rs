//! Runs clients whose entities, lists and pages were inferred.

mod bodies;
mod both_ways;
mod convergence;
mod editions;
mod identity;
mod intents;
mod keys;
mod lists;
mod pages;
mod records;
mod reports;
mod rules;
mod scopes;
mod settings;
mod snapshots;
mod support;
mod traps;
