//! Checks that keep finding nothing wait for the bound.

use normkit::Client;
use normkit::middleware::{Action, Middleware, Next};
use serde_json::json;

use super::*;

/// Mutates until a check waits, and gives the number of those that were prompt.
fn prompt_checks(test: &Harness) -> usize {
    (0..100).take_while(|_| !do_act(test).is_empty()).count()
}

#[test]
fn one_late_check_serves_many_mutations_and_a_difference_ends_the_waiting() {
    let test = verified();
    let (served, watch) = (serve_total(&test), test.client().watch(total()));
    let at_first = prompt_checks(&test);
    assert!((1..5).contains(&at_first), "{at_first}");
    for _ in 0..10 {
        test.advance(seconds(2));
        assert_eq!(do_act(&test), NO_REQUESTS);
    }
    *served.lock().unwrap() = 1;
    test.advance(seconds(9));
    assert_eq!(test.sent(), ["GET /total"]);
    assert!(number(&watch) == 1 && watch.current().is_fresh());
    assert!((at_first + 1..100).contains(&prompt_checks(&test)));
}

#[test]
fn another_set_of_fields_or_an_unknown_outcome_is_checked_at_once() {
    let test = verified();
    let _watch = (serve_total(&test), test.client().watch(total()));
    prompt_checks(&test);
    let with_field = write::<()>(Method::POST, "/act", json!({"force": true}));
    assert_eq!(
        mutate(&test, with_field, Reply::status(204)),
        ["GET /total"]
    );
    assert_eq!(
        mutate(&test, act(), Reply::network_failure()),
        ["GET /total"]
    );
}

#[test]
fn get_and_settled_do_not_wait() {
    let test = verified();
    let (served, watch) = (serve_total(&test), test.client().watch(total()));
    prompt_checks(&test);
    test.run(test.client().settled()).unwrap();
    assert_eq!(test.sent(), ["GET /total"]);
    assert_eq!(do_act(&test), NO_REQUESTS);
    *served.lock().unwrap() = 1;
    assert_eq!(*test.run(test.client().get(total())).unwrap(), 1);
    test.advance(seconds(60));
    assert_eq!((test.sent().len(), number(&watch)), (1, 1));
}

#[test]
fn a_read_that_has_missed_more_mutations_than_the_log_holds_is_checked() {
    let test = verified();
    let _watch = (serve_total(&test), test.client().watch(total()));
    prompt_checks(&test);
    let checks: usize = (0..600).map(|_| do_act(&test).len()).sum();
    assert_eq!(checks, 2);
}

struct Advice(Arc<Mutex<Vec<String>>>);

impl Middleware for Advice {
    fn handle(&self, _: &Client, action: &Action<'_>, next: Next<'_>) {
        self.0.lock().unwrap().extend(action.advice());
        next.run();
    }
}

#[test]
fn only_a_difference_that_nothing_predicted_is_reported() {
    let advice = Arc::new(Mutex::new(Vec::new()));
    let test = verified_with(|builder| builder.middleware(Advice(Arc::clone(&advice))));
    let (served, _watch) = (serve_total(&test), test.client().watch(total()));
    do_act(&test);
    *served.lock().unwrap() = 1;
    mutate(&test, act().expires("GET /total"), Reply::status(204));
    assert!(advice.lock().unwrap().is_empty());
    *served.lock().unwrap() = 2;
    do_act(&test);
    let line = r#"to predict it, give POST /act `expires = ["GET /total"]`"#;
    assert_eq!(*advice.lock().unwrap(), [line]);
}
