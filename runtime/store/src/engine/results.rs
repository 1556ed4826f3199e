//! Results: what each call last gave, and whether that is still fresh.

use super::{Engine, Result, Rows, View};
use crate::json;
use crate::read::Found;
use crate::reason::StaleReason;
use crate::schema::{CollectionRules, Fields, Node, Value};
use crate::staleness::{Mark, Marked, Marks};
use crate::tables::{Content, Dependent, ResultKey, Row, SlotId, TableKind};
use crate::time::{CallOrder, Stamp, Timestamp};

/// The state of a result's last calls, kept beside its row.
#[derive(Clone, Default)]
pub struct Outcome {
    /// When the last response or error arrived, and when it expires.
    pub answered: Option<(Timestamp, Timestamp)>,
    /// The last call that succeeded.
    pub succeeded: CallOrder,
    /// The call that gave the oldest part of the value, such as a list's first page.
    pub asked: CallOrder,
    pub failed: CallOrder,
    /// The caller's own error type.
    pub error: Option<Value>,
    /// The error stays hidden while there is a value to show.
    pub is_soft: bool,
    /// How to ask for the next page, in the caller's own terms. Only its first line is saved.
    pub next_page: Option<String>,
    pub(super) kept_until: Timestamp,
}

/// How a call for a result ended, or an edit of that result.
pub enum Answer {
    /// The transaction has stored its response: how to ask for the next page, and when it arrived.
    Success(Option<String>, Timestamp),
    /// The transaction has stored a further page, which leaves the result as old as it was.
    Appended(Option<String>),
    /// It has failed just now: the error, whether that is soft, and the call's stamp.
    Failure(Value, bool, Stamp),
    /// Its response gave only the next page's position, or the end of the pages.
    NextPage(String),
    /// New text, which leaves its age and its marks alone.
    Edited(String),
}

/// A result as it is stored, without reading it as a type.
pub struct ResultInfo {
    pub row: Option<Row>,
    pub outcome: Outcome,
    /// The latest mark on it that no call has cleared.
    pub mark: Option<Mark>,
    /// A call that began before this order cannot bring a fresh value.
    pub fresh_after: CallOrder,
}

/// How to read a result.
pub struct ResultRead<'a> {
    pub key: &'a ResultKey,
    pub node: &'static Node,
    pub arguments: &'a Fields,
    pub rules: &'a CollectionRules,
    /// The arguments name the value, so a result that was never stored may be inferred from rows.
    pub may_infer: bool,
    pub is_invalid_if_stale: bool,
    /// It is stale once one of these topics is marked.
    pub topics: &'a [String],
    /// A topic that the result follows only while it refers to no row, since no edit updates it then.
    pub topic_if_unnormalized: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Missing,
    Failed,
    Stale,
    Fresh,
}

/// What a result shows at one moment.
#[derive(Clone, Default)]
pub struct Reading {
    pub status: Status,
    pub value: Option<Value>,
    /// The last error, even if it is hidden or has expired.
    pub error: Option<Value>,
    /// It is past its lifetime, or marked as stale.
    pub is_expired: bool,
    /// The latest mark that calls for a new request.
    pub mark: Option<Mark>,
}

impl Reading {
    pub fn needs_fetch(&self) -> bool {
        self.status == Status::Missing || self.is_expired
    }

    /// Why it should be fetched again: its mark, or else its age.
    pub fn cause(&self) -> Option<Mark> {
        let (order, reason) = (CallOrder::OLDEST, StaleReason::Expired);
        self.mark
            .or(self.is_expired.then_some(Mark { order, reason }))
    }
}

#[doc(hidden)]
impl View<'_> {
    pub fn result_info(&mut self, key: &ResultKey) -> ResultInfo {
        let slot = self.engine.tables.result_slot(key);
        self.engine.tables.depend(self.dependent, slot);
        self.engine.result_info(slot)
    }

    /// Reads a result as its type. The first rule that applies gives the status.
    pub fn result(&mut self, read: &ResultRead<'_>) -> Result<Reading> {
        let (engine, now, dependent) = (&mut *self.engine, self.now, self.dependent);
        let slot = engine.tables.result_slot(read.key);
        engine.tables.depend(dependent, slot);
        let outcome = engine.outcomes.get(&slot);
        let own_expiry = outcome.and_then(|it| Some(it.answered?.1));
        let error = outcome.and_then(|it| it.error.clone());
        let is_soft = outcome.is_some_and(|it| it.is_soft);
        let mut marks = engine.staleness.of(Marked::Slot(slot));
        marks.add(engine.marks_on_topics(read, slot, dependent));

        let is_stored = engine.tables.row(slot).is_some();
        let source = is_stored.then_some(slot).or_else(|| {
            let tables = read.may_infer.then_some(&mut engine.tables)?;
            tables.locate(read.node, read.arguments, read.rules, dependent)
        });
        let mut found = Found::NOTHING;
        if let Some(source) = source {
            let mut reader = engine.tables.reader(read.arguments, dependent);
            found = reader.read(source, read.node)?;
            if own_expiry.is_none() && now > found.facts.expires {
                let reader = engine.tables.reader(read.arguments, dependent);
                found = reader.ignoring_memos().read(source, read.node)?;
            }
            if !is_stored && found.value.is_some() {
                marks.add(engine.marks_on_inferred(slot, source, dependent));
            }
        }
        if error.is_none() {
            marks.add(engine.staleness.of_rows(found.facts.stale));
        }
        let is_expired = marks.stale.is_some() || now > own_expiry.unwrap_or(found.facts.expires);
        let value = found.value.filter(|_| is_stored || !found.facts.is_partial);

        let status = if marks.invalid.is_some()
            || (value.is_none() && error.is_none())
            || (is_expired && (value.is_none() || read.is_invalid_if_stale))
        {
            Status::Missing
        } else if error.is_some() && !(is_soft && value.is_some()) {
            Status::Failed
        } else if is_expired {
            Status::Stale
        } else {
            Status::Fresh
        };
        self.note_input(value.as_ref().filter(|_| status != Status::Missing));
        self.note_input(error.as_ref());
        Ok(Reading {
            status,
            value,
            error,
            is_expired,
            mark: marks.latest(),
        })
    }
}

impl Rows<'_> {
    /// Notes how a call ended, unless a later one has succeeded already.
    pub fn record(&mut self, key: &ResultKey, answer: Answer) {
        let (engine, stamp) = (&mut *self.engine, self.stamp);
        let slot = engine.tables.result_slot(key);
        let stored = engine.tables.row(slot).map(|row| row.stamp);
        if let Answer::Edited(text) = answer {
            let mut ageless = Stamp::TIMELESS;
            ageless.started = stamp.started;
            let row = Row::new(text, stored.unwrap_or(ageless));
            return engine.tables.put(slot, Content::Row(row));
        }
        // A further page of a list that is not in the store leaves no result.
        if matches!(answer, Answer::Success(..) | Answer::Appended(_)) && stored.is_none() {
            return;
        }
        engine.tables.notify(slot);
        let outcome = engine.outcomes.entry(slot).or_default();
        let (arrived, stamp) = match answer {
            Answer::NextPage(next_page) => return outcome.next_page = Some(next_page),
            Answer::Appended(next_page) if stamp.order >= outcome.succeeded => {
                return (outcome.succeeded, outcome.next_page) = (stamp.order, next_page);
            }
            Answer::Success(next_page, arrived) if stamp.order >= outcome.succeeded => {
                (outcome.succeeded, outcome.asked) = (stamp.order, stamp.order);
                outcome.error = None;
                outcome.next_page = next_page;
                engine.failed.remove(&slot);
                (arrived, stamp)
            }
            Answer::Failure(error, is_soft, own) if own.order >= outcome.succeeded => {
                (outcome.failed, outcome.error) = (own.order, Some(error));
                outcome.is_soft = is_soft;
                engine.failed.insert(slot);
                (stamp.started, own)
            }
            _ => return,
        };
        outcome.answered = Some((arrived, stamp.expires));
        outcome.kept_until = stamp.kept_until();
        engine.staleness.answer(&engine.tables, slot, stamp.order);
    }
}

impl Engine {
    pub(super) fn result_info(&self, slot: SlotId) -> ResultInfo {
        let own = self.staleness.of(Marked::Slot(slot));
        let group = Marked::Table(self.tables.slot(slot).table);
        let mut with_group = self.staleness.of(group);
        with_group.add(own);
        ResultInfo {
            row: self.tables.row(slot).cloned(),
            outcome: self.outcomes.get(&slot).cloned().unwrap_or_default(),
            mark: own.latest(),
            fresh_after: with_group.latest().map_or(CallOrder::OLDEST, |it| it.order),
        }
    }

    /// The marks on the topics that a result follows, since it was last asked for.
    fn marks_on_topics(
        &mut self,
        read: &ResultRead<'_>,
        result: SlotId,
        dependent: Option<Dependent>,
    ) -> Marks {
        let holds_copies = |_: &&str| {
            let row = self.tables.row(result);
            row.is_some_and(|row| !json::has_marker(&row.text))
        };
        let topics = read.topics.iter().map(String::as_str);
        let mut marks = Marks::default();
        for topic in topics.chain(read.topic_if_unnormalized.filter(holds_copies)) {
            let table = self.topic_table(topic);
            self.tables.depend_on_table(dependent, table);
            if let Some(outcome) = self.outcomes.get(&result) {
                let asked = outcome.succeeded.max(outcome.failed);
                marks.add(self.staleness.of(Marked::Table(table)).after(asked));
            }
        }
        marks
    }

    /// The marks on a result's group that are newer than the rows it was inferred from.
    fn marks_on_inferred(
        &mut self,
        result: SlotId,
        source: SlotId,
        dependent: Option<Dependent>,
    ) -> Marks {
        let group = self.tables.slot(result).table;
        self.tables.depend_on_table(dependent, group);
        let (tables, marks) = (&self.tables, self.staleness.of(Marked::Table(group)));
        let Some(row) = tables.row(source).filter(|_| marks.latest().is_some()) else {
            return Marks::default();
        };
        let written = match tables.table_of(source).kind {
            TableKind::Derived => {
                let parts = SlotId::all_in(&row.text).filter_map(|part| tables.row(part));
                parts.map(|part| part.stamp.order).min().unwrap_or_default()
            }
            _ => row.stamp.order,
        };
        let failed = self.outcomes.get(&result).map(|outcome| outcome.failed);
        marks.after(written.max(failed.unwrap_or_default()))
    }
}
