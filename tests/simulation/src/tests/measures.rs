//! Each measure, on the shortest history that has its fault and on a like one that does not.

use fastrand::Rng;

use crate::api::{Change, Mutation, MutationId, PAGE_SIZE, Read, Row, Screen, Table};
use crate::app::START;
use crate::history::{Frame, Get, History, Load, Outcome, Rest, Time, Write};
use crate::measure::Measure::{self, *};
use crate::measure::measure;
use crate::scenario::CRUD;
use crate::server::Server;

const OPEN: Read = Read::tasks(None, Some(false));

/// A history of one view, written by hand. Times are milliseconds from the start.
struct Script(History);

fn at(milliseconds: u64) -> Time {
    START + Time::from_millis(milliseconds)
}

fn rename(name: &str) -> Mutation {
    Mutation::Rename(Table::Tasks.record(1), name.into())
}

impl Script {
    fn new(read: Read) -> Self {
        let server = Server::new(CRUD.quirks, &mut Rng::with_seed(0));
        Self(History::new(&[read], server, false)).draw(0, 0)
    }

    /// One rename, made at 100, applied at 150 and answered at 200.
    fn renamed() -> Self {
        Self::new(OPEN)
            .write(100, 200, rename("new"), Outcome::Done)
            .apply(150, 0)
    }

    fn write(mut self, made: u64, ended: u64, mutation: Mutation, outcome: Outcome) -> Self {
        let (id, ended) = (MutationId(self.0.writes.len()), Some((at(ended), outcome)));
        self.0.writes.push(Write {
            id,
            mutation,
            made: at(made),
            attempts: 1,
            ended,
        });
        self
    }

    fn apply(mut self, time: u64, write: usize) -> Self {
        let (mut server, mutation) = (
            self.0.server().clone(),
            self.0.writes[write].mutation.clone(),
        );
        server.apply(&mutation).expect("the record exists");
        self.0
            .add_version(at(time), Some((MutationId(write), mutation)), server);
        self
    }

    /// Shows the first page of a version of the server.
    fn draw(self, time: u64, version: usize) -> Self {
        self.draw_changed(time, version, |_| {})
    }

    fn draw_changed(mut self, time: u64, version: usize, change: impl FnOnce(&mut Screen)) -> Self {
        let mut screen = self.0.versions[version].truths[0].clone().first(1);
        change(&mut screen);
        self.0.views[0].add_frame(Frame {
            at: at(time),
            screen,
        });
        self
    }

    fn get(mut self, started: u64, ended: u64, version: usize) -> Self {
        let screen = self.0.versions[version].truths[0].clone();
        self.0.gets.push(Get {
            read: OPEN,
            started: at(started),
            ended: at(ended),
            screen,
        });
        self
    }

    fn rest(mut self, time: u64) -> Self {
        self.0.rests.push(Rest {
            at: at(time),
            pending: 0,
        });
        self
    }

    fn value(&self, wanted: Measure) -> f64 {
        measure(&self.0, false).0.value(wanted)
    }

    fn optimistic_value(&self, wanted: Measure) -> f64 {
        measure(&self.0, true).0.value(wanted)
    }
}

fn rows(screen: &mut Screen) -> &mut Vec<Row> {
    match screen {
        Screen::List(rows) | Screen::Pages { rows, .. } => rows,
        other => panic!("{other} is no list"),
    }
}

#[test]
fn a_changed_view_has_one_second_from_the_answer() {
    assert_eq!(Script::renamed().draw(1200, 1).value(RightInASecond), 100.0);
    assert_eq!(Script::renamed().draw(1201, 1).value(RightInASecond), 0.0);
}

#[test]
fn the_longest_wrong_runs_from_the_change_to_the_repair_or_the_end() {
    assert_eq!(
        Script::renamed()
            .draw(3150, 1)
            .rest(9150)
            .value(LongestWrong),
        3.0
    );
    assert_eq!(Script::renamed().rest(9150).value(LongestWrong), 9.0);
}

#[test]
fn a_list_is_wrong_by_a_field_a_member_or_its_order() {
    let wrong = |change: fn(&mut Screen)| {
        Script::new(OPEN)
            .draw_changed(1, 0, change)
            .rest(9000)
            .value(WrongAtRest)
    };
    assert_eq!(wrong(|_| {}), 0.0);
    assert_eq!(wrong(|screen| rows(screen)[0].name.clear()), 1.0);
    assert_eq!(wrong(|screen| rows(screen).truncate(7)), 1.0);
    assert_eq!(wrong(|screen| rows(screen).swap(0, 1)), 1.0);
}

#[test]
fn a_paged_list_is_wrong_by_its_total_or_a_missing_page() {
    let mut script = Script::new(Read::Labels).rest(9000);
    assert_eq!(script.value(WrongAtRest), 0.0);
    script.0.views[0].loads.push(Load {
        started: at(1),
        ended: at(2),
        pages: 2,
    });
    assert_eq!(script.value(WrongAtRest), 1.0);

    let miscount = |screen: &mut Screen| *screen = Screen::pages(screen.rows().to_vec(), PAGE_SIZE);
    let miscounted = Script::new(Read::Labels).draw_changed(1, 0, miscount);
    assert_eq!(miscounted.rest(9000).value(WrongAtRest), 1.0);
}

#[test]
fn a_get_may_give_any_version_of_its_own_time() {
    assert_eq!(
        Script::renamed()
            .get(120, 300, 0)
            .get(120, 300, 1)
            .value(WrongGets),
        0.0
    );
    assert_eq!(Script::renamed().get(200, 300, 0).value(WrongGets), 1.0);
}

#[test]
fn a_write_is_lost_if_an_earlier_one_of_its_field_overtakes_it() {
    let two = |second| {
        Script::new(OPEN)
            .write(100, 200, rename("first"), Outcome::Done)
            .write(110, 200, second, Outcome::Done)
    };
    let finish = Mutation::UpdateTask(1, Change::Done(true));
    assert_eq!(
        two(rename("second"))
            .apply(150, 0)
            .apply(160, 1)
            .value(LostWrites),
        0.0
    );
    assert_eq!(
        two(rename("second"))
            .apply(150, 1)
            .apply(160, 0)
            .value(LostWrites),
        1.0
    );
    assert_eq!(
        two(finish).apply(150, 1).apply(160, 0).value(LostWrites),
        0.0
    );
}

#[test]
fn a_write_is_lost_if_it_is_reported_done_and_never_applied() {
    let unsent = |outcome| {
        Script::new(OPEN)
            .write(100, 200, rename("new"), outcome)
            .value(LostWrites)
    };
    assert_eq!(unsent(Outcome::Done), 1.0);
    assert_eq!(unsent(Outcome::Unknown), 0.0);
}

#[test]
fn a_change_that_is_shown_and_taken_back_is_a_flicker() {
    assert_eq!(Script::renamed().draw(200, 1).value(Flickers), 0.0);
    assert_eq!(
        Script::renamed()
            .draw(200, 1)
            .draw(250, 0)
            .draw(300, 1)
            .value(Flickers),
        1.0
    );
    assert_eq!(
        Script::renamed()
            .draw(100, 1)
            .draw(120, 0)
            .draw(200, 1)
            .optimistic_value(Flickers),
        1.0
    );
}

#[test]
fn a_row_that_comes_back_is_a_flicker_unless_it_was_meant_to() {
    let done = |done| Mutation::UpdateTask(1, Change::Done(done));
    let back = || {
        Script::new(OPEN)
            .write(100, 200, done(true), Outcome::Done)
            .apply(150, 0)
            .draw(200, 1)
            .draw(400, 0)
    };
    assert_eq!(back().value(Flickers), 1.0);
    assert_eq!(
        back()
            .write(300, 400, done(false), Outcome::Done)
            .apply(350, 1)
            .value(Flickers),
        0.0
    );
}

#[test]
fn a_doubled_row_and_a_blank_list_are_flickers() {
    let flickers =
        |change: fn(&mut Screen)| Script::new(OPEN).draw_changed(1, 0, change).value(Flickers);
    assert_eq!(flickers(|screen| rows(screen).extend_from_within(..1)), 1.0);
    assert_eq!(flickers(|screen| *screen = Screen::Loading), 1.0);
}

#[test]
fn a_response_and_an_optimistic_update_must_show_at_their_own_instant() {
    assert_eq!(Script::renamed().draw(200, 1).value(UnshownResponses), 0.0);
    assert_eq!(Script::renamed().draw(201, 1).value(UnshownResponses), 1.0);
    assert_eq!(
        Script::renamed()
            .draw(100, 1)
            .optimistic_value(UnshownOptimistic),
        0.0
    );
    assert_eq!(
        Script::renamed()
            .draw(101, 1)
            .optimistic_value(UnshownOptimistic),
        1.0
    );
}

#[test]
fn a_refused_change_must_go_with_the_refusal() {
    let shown_early = || {
        let script = Script::new(OPEN).write(100, 200, rename("new"), Outcome::Refused);
        script.draw_changed(100, 0, |screen| rows(screen)[0].name = "new".into())
    };
    assert_eq!(shown_early().draw(200, 0).value(KeptRefusals), 0.0);
    assert_eq!(shown_early().draw(201, 0).value(KeptRefusals), 1.0);
}

#[test]
fn reads_are_counted_from_the_start_and_must_stop() {
    let mut script = Script::renamed().rest(45_000);
    script.0.reads = vec![Time::ZERO, at(200)];
    assert_eq!((script.value(Reads), script.value(Unsettled)), (100.0, 0.0));
    script.0.reads.push(at(44_000));
    assert_eq!((script.value(Reads), script.value(Unsettled)), (200.0, 1.0));
}
