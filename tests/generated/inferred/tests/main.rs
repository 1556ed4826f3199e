//! Runs clients whose entities, lists and pages were inferred.

mod convergence;
mod lists;
mod pages;
mod records;
mod reports;
mod rules;
mod settings;
mod support;
mod traps;
