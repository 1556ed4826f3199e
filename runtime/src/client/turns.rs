//! Makes a mutation wait for the earlier ones that it must not overtake.

use futures_channel::oneshot;
use futures_util::future::join_all;

use super::lock::ClientState;
use crate::endpoint::Prepared;
use crate::lists::{EditKind, RequestPath, Touched};
use crate::schema::Fields;
use crate::store::{CallOrder, Search, SlotId};

/// The mutations in flight that others may have to wait for, oldest first.
#[derive(Default)]
pub(super) struct Turns(Vec<Turn>);

struct Turn {
    order: CallOrder,
    targets: Vec<Target>,
    /// The JSON of the id of the draft that it saves.
    draft: Option<String>,
    /// Dropped when it ends, which lets the later ones go on.
    waiters: Vec<oneshot::Sender<()>>,
}

/// What a verified mutation changes. Either name is enough to tell that two are about one record.
#[derive(PartialEq)]
enum Target {
    /// A row, which an id and a slug have in common.
    Record(SlotId),
    /// An API and a path, which an update and an action beneath it have in common.
    Path(String, String),
}

/// The ends of the calls that a call waits for.
#[derive(Default)]
pub(super) struct Earlier(Vec<oneshot::Receiver<()>>);

impl Earlier {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) async fn ended(self) {
        join_all(self.0).await;
    }
}

impl ClientState {
    /// A call waits for the saves of the drafts that it names, and a verified mutation also for the
    /// mutations of its record.
    pub(super) fn take_turn(&mut self, call: &Prepared, order: CallOrder) -> Earlier {
        let config = &call.config;
        let is_ordered = !config.is_read && config.verify == Some(true);
        let targets = if is_ordered {
            self.targets_of(call)
        } else {
            Vec::new()
        };
        let precedes = |turn: &&mut Turn| {
            turn.targets.iter().any(|target| targets.contains(target))
                || turn.draft.as_ref().is_some_and(|id| config.mentions(id))
        };
        let earlier = self.turns.0.iter_mut().filter(precedes).map(|turn| {
            let (waiter, end) = oneshot::channel();
            turn.waiters.push(waiter);
            end
        });
        let earlier = Earlier(earlier.collect());
        let draft = config.write.saves.as_ref().map(|it| it.key.to_json());
        if !targets.is_empty() || draft.is_some() {
            let waiters = Vec::new();
            self.turns.0.push(Turn {
                order,
                targets,
                draft,
                waiters,
            });
        }
        earlier
    }

    pub(super) fn end_turn(&mut self, order: CallOrder) {
        if let Ok(position) = self.turns.0.binary_search_by_key(&order, |turn| turn.order) {
            let turn = self.turns.0.remove(position);
            self.drop_afterwards(turn);
        }
    }

    /// A create has none, since its record is new.
    fn targets_of(&mut self, call: &Prepared) -> Vec<Target> {
        let (config, mut targets) = (&call.config, Vec::new());
        if config.edits.iter().any(|edit| edit.kind.adds()) {
            return targets;
        }
        let with_body = Fields::parse(config.body()).overlaid(&call.arguments);
        let is_own = |kind| !matches!(kind, EditKind::Touch(how) if how != Touched::Named);
        self.with_rows(|rows| {
            for edit in config.edits.iter().filter(|edit| is_own(edit.kind)) {
                let records = rows.find(Search::Record(edit.item, &with_body));
                targets.extend(records.into_iter().map(Target::Record));
            }
        });
        let path = RequestPath::of(&config.request);
        let is_singleton = targets.is_empty() && !path.is_post;
        let singleton = || config.request.url().ok().filter(|_| is_singleton);
        let api = self.verifier.name_of(config).to_owned();
        targets.extend(
            path.item()
                .or_else(singleton)
                .map(|path| Target::Path(api, path)),
        );
        targets
    }
}
