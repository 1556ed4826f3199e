//! Times the store, and prints one line of JSON for each comparison.
//!
//! `store [--rounds N] [BENCHMARK...]`. Without `NORMKIT_BENCH_PEERS` it leaves the JavaScript
//! peers out, which suits a profiler.

mod issues;
mod projects;
mod race;
mod scaling;
mod todos;
mod unions;

use race::Race;

type Benchmark = fn(&mut Race);

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("cold", projects::cold),
    ("refetch", projects::refetch),
    ("warm_read", projects::warm_read),
    ("edit", projects::edit),
    ("cold_10x", projects::cold_10x),
    ("write", scaling::write),
    ("notify", scaling::notify),
    ("push", scaling::push),
    ("move", scaling::move_item),
    ("optimistic", scaling::optimistic),
    ("threads", scaling::threads),
    ("wide_page", issues::wide_page),
    ("union_list", unions::union_list),
];

fn main() {
    let (mut rounds, mut chosen) = (60, Vec::new());
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        if argument == "--rounds" {
            let number = arguments.next().and_then(|number| number.parse().ok());
            rounds = number.expect("--rounds takes a number");
        } else {
            let found = BENCHMARKS.iter().find(|(name, _)| *name == argument);
            chosen.push(*found.unwrap_or_else(|| panic!("there is no benchmark `{argument}`")));
        }
    }
    let mut race = Race::new(rounds);
    for (_, benchmark) in if chosen.is_empty() {
        BENCHMARKS
    } else {
        &chosen
    } {
        benchmark(&mut race);
    }
}
