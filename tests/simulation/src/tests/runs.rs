//! Whole runs.

use std::sync::Arc;

use futures_util::FutureExt;
use normkit::executor::BoxFuture;

use crate::api::{Mutation, MutationId, Read, Screen, Table};
use crate::app::{self, VIEWS};
use crate::front::{DERIVED, DataLayer, Draw, EDITION_2, FrontEnd, GENERATED, REFERENCE, VERIFIED};
use crate::history::Outcome;
use crate::measure::{Measure, measure};
use crate::scenario::{BURSTS, CRUD, SCENARIOS, STEADY};
use crate::{Report, replay, simulate};

fn assert_keeps_its_limits(front: &FrontEnd) {
    let mut report = Report::default();
    for scenario in SCENARIOS {
        report.run_seeds(scenario, front, scenario.sample);
    }
    assert!(report.is_success(), "\n{report}");
}

#[test]
fn edition_2_keeps_the_promise() {
    assert_keeps_its_limits(&EDITION_2);
}

#[test]
fn verified_derives_keep_the_promise() {
    assert_keeps_its_limits(&VERIFIED);
}

#[test]
fn generated_code_keeps_its_limits() {
    assert_keeps_its_limits(&GENERATED);
}

#[test]
fn derives_keep_their_limits() {
    assert_keeps_its_limits(&DERIVED);
}

#[test]
fn an_app_that_refetches_everything_scores_as_right() {
    assert_keeps_its_limits(&REFERENCE);
}

#[test]
fn a_seed_gives_the_same_trace_twice() {
    let trace = |seed, front: &FrontEnd| {
        app::run(&BURSTS, front, seed, true)
            .recorder
            .history()
            .trace
            .take()
    };
    for front in [&EDITION_2, &GENERATED, &DERIVED] {
        let first = trace(7, front);
        assert!(first.as_ref().is_some_and(|lines| lines.len() > 300));
        assert!(first == trace(7, front));
        assert!(first != trace(8, front));
    }
}

#[test]
fn a_mutation_changes_about_a_fifth_of_the_views() {
    let run = app::run(&STEADY, &DERIVED, 0, false);
    let history = run.recorder.history();
    let changes = history
        .versions
        .array_windows()
        .flat_map(|[old, new]| old.truths.iter().zip(&new.truths));
    let changed = changes.filter(|(old, new)| old != new).count();
    let percent = 100 * changed / (VIEWS.len() * history.writes.len());
    assert_eq!(history.writes.len(), 300);
    assert!((15..=25).contains(&percent), "{percent}%");
}

#[test]
fn an_empty_run_is_no_success_and_an_unknown_name_is_an_error() {
    assert!(simulate(0, None, None).is_ok_and(|report| !report.is_success()));
    assert!(replay(0, Some("nothing"), None).is_err_and(|error| error.contains("crud")));
}

type Mutate = fn(&dyn DataLayer, MutationId, &Mutation) -> BoxFuture<'static, Outcome>;

/// The reference, with another way to mutate.
struct Faulty(Arc<dyn DataLayer>, Mutate);

impl DataLayer for Faulty {
    fn watch(&self, read: Read, draw: Draw) {
        self.0.watch(read, draw);
    }

    fn get(&self, read: Read) -> BoxFuture<'static, Screen> {
        self.0.get(read)
    }

    fn load_more(&self, read: Read) -> BoxFuture<'static, bool> {
        self.0.load_more(read)
    }

    fn mutate(&self, id: MutationId, mutation: &Mutation) -> BoxFuture<'static, Outcome> {
        self.1(&*self.0, id, mutation)
    }
}

macro_rules! faulty {
    ($mutate:expr) => {
        FrontEnd {
            start: |client, clock| Arc::new(Faulty((REFERENCE.start)(client, clock), $mutate)),
            ..REFERENCE
        }
    };
}

fn figure(front: &FrontEnd, wanted: Measure) -> f64 {
    let run = app::run(&CRUD, front, 0, false);
    measure(&run.recorder.history(), false).0.value(wanted)
}

#[test]
fn a_panic_fails_its_seed_and_prints_the_command_that_replays_it() {
    let mut report = Report::default();
    report.run_seeds(&CRUD, &faulty!(|_, _, _| panic!("out of order")), 1);
    let text = report.to_string();
    assert!(text.contains("seed 0: panicked: out of order"), "{text}");
    assert!(
        text.contains("-- --seed 0 --scenario crud --front reference"),
        "{text}"
    );
    assert!(text.ends_with("0 passed, 1 failed"), "{text}");
}

#[test]
fn a_call_that_hangs_breaks_a_limit() {
    let mut report = Report::default();
    report.run_seeds(&CRUD, &faulty!(|_, _, _| std::future::pending().boxed()), 1);
    assert!(report.to_string().contains("Unsettled is 1"), "{report}");
}

#[test]
fn sending_twice_doubles_writes_and_reads() {
    let twice = faulty!(|data, id, mutation| {
        drop(data.mutate(id, mutation));
        data.mutate(id, mutation)
    });
    assert!(figure(&twice, Measure::DoubledWrites) > 20.0);
    assert!(figure(&twice, Measure::Reads) > 180.0);
}

#[test]
fn a_made_up_key_is_counted() {
    let lost = faulty!(|data, id, _| data.mutate(id, &Mutation::Delete(Table::Tasks.record(999))));
    assert!(figure(&lost, Measure::UnissuedKeys) > 40.0);
}
