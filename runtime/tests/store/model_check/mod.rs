//! Seeded random runs, checked against a naive model and against reads without a cache.

mod naive;
mod run;
mod webs;

#[test]
fn fuzz_random_calls_agree_with_the_naive_model() {
    for seed in 0..crate::api::rounds(60) {
        run::check(seed, 80);
    }
}
