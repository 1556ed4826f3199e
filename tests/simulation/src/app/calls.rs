//! The app's calls to its data layer, each recorded in the history.

use futures_util::FutureExt;
use normkit::executor::Executor;

use super::{App, VIEWS};
use crate::api::{Mutation, MutationId, Read};
use crate::history::{Frame, Get, History, Load, Time, Write};

const MOST_PAGES: usize = 3;

impl App {
    pub(super) fn open(&self, view: usize) {
        let (recorder, read) = (self.recorder.clone(), VIEWS[view]);
        let url = read.url();
        let draw = move |screen, is_stale| {
            let mark = if is_stale { " (stale)" } else { "" };
            recorder.note(format_args!("show    {url}{mark}: {screen}"));
            recorder.history().views[view].add_frame(Frame {
                at: recorder.now(),
                screen,
            });
        };
        self.data.watch(read, Box::new(draw));
    }

    pub(super) fn mutate(&self, mutation: Mutation) {
        let id = MutationId(self.recorder.history().writes.len());
        self.recorder.note(format_args!("user    {id} {mutation}"));
        let write = Write {
            id,
            mutation: mutation.clone(),
            made: self.recorder.now(),
            attempts: 0,
            ended: None,
        };
        self.recorder.history().writes.push(write);
        self.call(
            self.data.mutate(id, &mutation),
            move |history, now, outcome| {
                history.note(now, format_args!("result  {id}: {outcome:?}"));
                history.writes[id.0].ended = Some((now, outcome));
            },
        );
    }

    pub(super) fn get(&self, read: Read) {
        let started = self.recorder.now();
        self.recorder
            .note(format_args!("user    get {}", read.url()));
        self.call(self.data.get(read), move |history, ended, screen| {
            history.note(ended, format_args!("result  get {}: {screen}", read.url()));
            history.gets.push(Get {
                read,
                started,
                ended,
                screen,
            });
        });
    }

    pub(super) fn load_more(&mut self) {
        let paged: Vec<_> = (0..VIEWS.len())
            .filter(|view| VIEWS[*view].is_paged())
            .collect();
        let (view, started) = (
            paged[self.user.rng.usize(..paged.len())],
            self.recorder.now(),
        );
        let pages = self.recorder.history().pages(view, started) + 1;
        if pages <= MOST_PAGES {
            self.recorder
                .note(format_args!("user    load_more {}", VIEWS[view].url()));
            self.call(
                self.data.load_more(VIEWS[view]),
                move |history, ended, is_loaded| {
                    history.views[view].loads.extend(is_loaded.then_some(Load {
                        started,
                        ended,
                        pages,
                    }));
                },
            );
        }
    }

    /// Runs a call in the background, and records its result.
    fn call<T>(
        &self,
        call: impl Future<Output = T> + Send + 'static,
        record: impl FnOnce(&mut History, Time, T) + Send + 'static,
    ) {
        let recorder = self.recorder.clone();
        recorder.history().pending += 1;
        self.clock.spawn(Box::pin(call.map(move |result| {
            let mut history = recorder.history();
            history.pending -= 1;
            record(&mut history, recorder.now(), result);
        })));
        self.clock.run_until_idle();
    }
}
