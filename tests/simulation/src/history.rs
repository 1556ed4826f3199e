//! The record of one run: all that the measures may look at.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use normkit::executor::Executor;
use normkit::testing::ManualClock;

use crate::api::{Mutation, MutationId, PAGE_SIZE, Read, Screen};
use crate::server::Server;

/// The time since the run began.
pub type Time = Duration;

#[derive(Debug)]
pub struct History {
    pub views: Vec<View>,
    /// The server as it began, and after each mutation that it applied.
    pub versions: Vec<Version>,
    /// In the order in which the app made them.
    pub writes: Vec<Write>,
    pub gets: Vec<Get>,
    pub rests: Vec<Rest>,
    /// When each read request was sent.
    pub reads: Vec<Time>,
    /// How many requests named a record that the server never had.
    pub unissued_keys: usize,
    /// How many requests and calls have not ended.
    pub pending: usize,
    /// A line for each event, if the run is traced.
    pub trace: Option<Vec<String>>,
}

#[derive(Debug)]
pub struct View {
    pub read: Read,
    /// At most one for each millisecond: the last, as on a real screen.
    pub frames: Vec<Frame>,
    pub loads: Vec<Load>,
}

#[derive(Debug)]
pub struct Frame {
    pub at: Time,
    pub screen: Screen,
}

/// A `load_more` that succeeded.
#[derive(Debug)]
pub struct Load {
    pub started: Time,
    pub ended: Time,
    /// How many pages the user then expects.
    pub pages: usize,
}

#[derive(Debug)]
pub struct Version {
    pub at: Time,
    pub cause: Option<(MutationId, Mutation)>,
    pub server: Server,
    /// What each view should show, with every page.
    pub truths: Vec<Screen>,
}

#[derive(Debug)]
pub struct Write {
    pub id: MutationId,
    pub mutation: Mutation,
    pub made: Time,
    /// How many requests it has taken.
    pub attempts: u64,
    pub ended: Option<(Time, Outcome)>,
}

/// What the app was told of a mutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    Refused,
    Unknown,
}

#[derive(Debug)]
pub struct Get {
    pub read: Read,
    pub started: Time,
    pub ended: Time,
    pub screen: Screen,
}

/// A moment when the app had long been idle.
#[derive(Debug)]
pub struct Rest {
    pub at: Time,
    pub pending: usize,
}

impl History {
    pub fn new(reads: &[Read], server: Server, is_traced: bool) -> Self {
        let view = |&read| View {
            read,
            frames: vec![Frame {
                at: Time::ZERO,
                screen: Screen::Loading,
            }],
            loads: Vec::new(),
        };
        let mut history = Self {
            views: reads.iter().map(view).collect(),
            versions: Vec::new(),
            writes: Vec::new(),
            gets: Vec::new(),
            rests: Vec::new(),
            reads: Vec::new(),
            unissued_keys: 0,
            pending: 0,
            trace: is_traced.then(Vec::new),
        };
        history.add_version(Time::ZERO, None, server);
        history
    }

    pub fn add_version(&mut self, at: Time, cause: Option<(MutationId, Mutation)>, server: Server) {
        let truths = self
            .views
            .iter()
            .map(|view| server.truth(view.read))
            .collect();
        self.versions.push(Version {
            at,
            cause,
            server,
            truths,
        });
    }

    pub fn note(&mut self, at: Time, event: fmt::Arguments<'_>) {
        if let Some(trace) = &mut self.trace {
            trace.push(format!("{:9.3}  {event}", at.as_secs_f64()));
        }
    }

    /// The server as it is now.
    pub fn server(&self) -> &Server {
        &self.versions[self.versions.len() - 1].server
    }

    /// The index of the version that the server had at that time.
    pub fn version_at(&self, at: Time) -> usize {
        self.versions.partition_point(|version| version.at <= at) - 1
    }

    /// Each version that this mutation made, with the mutation as the server got it.
    pub fn applied(&self, id: MutationId) -> impl Iterator<Item = (usize, &Mutation)> {
        self.versions
            .iter()
            .enumerate()
            .filter_map(move |(index, version)| match &version.cause {
                Some((cause, mutation)) if *cause == id => Some((index, mutation)),
                _ => None,
            })
    }

    /// How many pages a view must show: those loaded, less any that the server's list has lost since.
    pub fn pages(&self, view: usize, at: Time) -> usize {
        let Some(load) = self.views[view].loads.iter().rfind(|load| load.ended <= at) else {
            return 1;
        };
        let since = &self.versions[self.version_at(load.started)..=self.version_at(at)];
        let available = since
            .iter()
            .map(|version| version.truths[view].rows().len().div_ceil(PAGE_SIZE));
        available.fold(load.pages, usize::min).max(1)
    }

    /// Whether a view showed what the server had at that time.
    pub fn is_right(&self, view: usize, at: Time) -> bool {
        let truth = &self.versions[self.version_at(at)].truths[view];
        self.views[view]
            .frame_at(at)
            .screen
            .matches(truth, self.pages(view, at))
    }
}

impl View {
    pub fn add_frame(&mut self, frame: Frame) {
        self.frames.pop_if(|last| last.at == frame.at);
        self.frames.push(frame);
    }

    pub fn frame_at(&self, at: Time) -> &Frame {
        &self.frames_from(at)[0]
    }

    /// The frame that was on screen at that time, and all later ones.
    pub fn frames_from(&self, at: Time) -> &[Frame] {
        &self.frames[self.frames.partition_point(|frame| frame.at <= at) - 1..]
    }
}

/// A history that is being written. Clones share it.
#[derive(Clone)]
pub struct Recorder {
    history: Arc<Mutex<History>>,
    clock: ManualClock,
    start: u64,
}

impl Recorder {
    pub fn new(history: History, clock: &ManualClock) -> Self {
        Self {
            history: Arc::new(Mutex::new(history)),
            clock: clock.clone(),
            start: clock.now(),
        }
    }

    pub fn now(&self) -> Time {
        Time::from_millis(self.clock.now() - self.start)
    }

    /// The history outlives a panic, so that its trace can be read.
    pub fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, event: fmt::Arguments<'_>) {
        self.history().note(self.now(), event);
    }
}
