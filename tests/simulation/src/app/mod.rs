//! The app: it holds its views, does what the user asks at the scenario's pace, and records it all.

mod calls;
mod user;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use normkit::testing::{Harness, ManualClock};

use crate::api::{Mutation, Read, Record, Table};
use crate::front::{DataLayer, FrontEnd};
use crate::history::{History, Recorder, Rest, Time};
use crate::network::Network;
use crate::scenario::{Pace, Scenario};
use crate::server::Server;
use user::User;

pub const VIEWS: [Read; 14] = [
    Read::tasks(None, None),
    Read::tasks(None, Some(false)),
    Read::tasks(Some(1), None),
    Read::tasks(Some(2), Some(true)),
    Read::Backlog,
    Read::Item(Table::Tasks.record(1)),
    Read::Item(Table::Tasks.record(2)),
    Read::Comments { task: 1 },
    Read::Comments { task: 2 },
    Read::Projects,
    Read::Item(Table::Projects.record(1)),
    Read::Labels,
    Read::Events,
    Read::Stats,
];

/// The views load until then, and nothing before it is measured.
pub const START: Time = Time::from_secs(5);
const PERIOD: Duration = Duration::from_secs(2);
/// Long enough for a check that may wait 30 seconds, with some silence after it.
const REST: Duration = Duration::from_secs(45);

/// One run: its history, and the message of the panic that cut it short, if any.
pub struct Run {
    pub recorder: Recorder,
    pub panic: Option<String>,
}

pub fn run(scenario: &Scenario, front: &FrontEnd, seed: u64, is_traced: bool) -> Run {
    // The harness owns the clock, and drops its tasks at the end. Its own client is not used.
    let harness = Harness::new();
    let clock = harness.clock().clone();
    let mut rng = Rng::with_seed(seed);
    let server = Server::new(scenario.quirks, &mut rng);
    let recorder = Recorder::new(History::new(&VIEWS, server, is_traced), &clock);
    let network = Network {
        conditions: scenario.network,
        seed: rng.u64(..),
        clock: clock.clone(),
        recorder: recorder.clone(),
    };
    let builder = normkit::Client::builder("")
        .transport(network)
        .executor(clock.clone());
    let client = (front.configure)(builder.optimistic(scenario.is_optimistic)).build();
    let mut app = App {
        data: (front.start)(client.expect("the settings are valid"), clock.clone()),
        user: User::new(rng, scenario.mix),
        recorder: recorder.clone(),
        clock,
    };
    let panic = catch_unwind(AssertUnwindSafe(|| app.play(scenario)))
        .err()
        .map(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            text.or(panic.downcast_ref::<&str>().copied())
                .unwrap_or("no message")
                .to_owned()
        });
    Run { recorder, panic }
}

struct App {
    data: Arc<dyn DataLayer>,
    user: User,
    recorder: Recorder,
    clock: ManualClock,
}

impl App {
    fn play(&mut self, scenario: &Scenario) {
        let pace = scenario.pace;
        (0..VIEWS.len()).for_each(|view| self.open(view));
        self.clock.advance(START);
        let (Pace::Steady(rounds) | Pace::Overlaps(rounds) | Pace::Bursts(rounds)) = pace;
        for round in 1..=rounds {
            let (mut end, is_late) = (self.recorder.now() + PERIOD, round * 10 > rounds * 9);
            // About six times in a run.
            if self.user.rng.usize(..rounds) < 6 {
                self.load_more();
                self.pause();
                if !scenario.pages_race {
                    self.clock.advance(PERIOD);
                    end += PERIOD;
                }
            }
            match pace {
                Pace::Steady(_) => self.any_mutation(is_late),
                Pace::Overlaps(_) => self.overlap(is_late),
                Pace::Bursts(_) => self.burst(is_late),
            }
            let (read, wants_it) = (
                self.user.read(self.recorder.history().server()),
                self.user.rng.u8(..3) == 0,
            );
            if self.wait_for_mutations(end) && wants_it {
                self.get(read);
            }
            self.clock.advance(end.saturating_sub(self.recorder.now()));
            if round == rounds || !matches!(pace, Pace::Steady(_)) {
                self.rest();
                // Else the next optimistic change would be on the screen that is measured.
                self.pause();
            }
        }
    }

    fn overlap(&mut self, is_late: bool) {
        let mut targets = Vec::new();
        for _ in 0..self.user.rng.u8(3..=6) {
            let mutation = loop {
                let mutation = self
                    .user
                    .mutation(self.recorder.history().server(), is_late);
                if mutation
                    .target()
                    .is_none_or(|record| !targets.contains(&record))
                {
                    break mutation;
                }
            };
            targets.extend(mutation.target());
            self.mutate(mutation);
            self.pause();
        }
    }

    fn burst(&mut self, is_late: bool) {
        let task = self.user.task(self.recorder.history().server());
        for _ in 0..self.user.rng.u8(3..=6) {
            let (choice, name) = (self.user.rng.u8(..10), self.user.text());
            if let Some(row) = self.just_created().filter(|_| choice < 5) {
                self.mutate(if choice == 0 {
                    Mutation::Delete(row)
                } else {
                    Mutation::Rename(row, name)
                });
            } else if choice < 6 {
                let edit = self.user.edit(self.recorder.history().server(), task);
                self.mutate(edit);
            } else {
                self.any_mutation(is_late);
            }
            self.pause();
        }
    }

    /// The row on screen, under whatever key, of a create that is the last mutation and has no answer.
    fn just_created(&self) -> Option<Record> {
        let history = self.recorder.history();
        let write = history
            .writes
            .last()
            .filter(|write| write.ended.is_none())?;
        let (table, name) = write.mutation.creation()?;
        let views = history
            .views
            .iter()
            .filter(|view| view.read.table() == Some(table));
        let mut rows = views.flat_map(|view| view.frame_at(self.recorder.now()).screen.rows());
        rows.find(|row| row.name == name)
            .map(|row| table.record(row.id))
    }

    fn any_mutation(&mut self, is_late: bool) {
        let mutation = self
            .user
            .mutation(self.recorder.history().server(), is_late);
        self.mutate(mutation);
    }

    fn pause(&mut self) {
        self.clock
            .advance(Duration::from_millis(self.user.rng.u64(1..=60)));
    }

    /// Gives whether all mutations ended by then.
    fn wait_for_mutations(&self, end: Time) -> bool {
        while self.recorder.now() < end {
            if self
                .recorder
                .history()
                .writes
                .iter()
                .rev()
                .all(|write| write.ended.is_some())
            {
                return true;
            }
            self.clock.advance(Duration::from_millis(5));
        }
        false
    }

    fn rest(&self) {
        self.clock.advance(REST);
        let (at, mut history) = (self.recorder.now(), self.recorder.history());
        history.note(at, format_args!("rest"));
        let pending = history.pending;
        history.rests.push(Rest { at, pending });
    }
}
