//! From rows to typed values.
//!
//! `resolve` finds or builds one slot's value, `prepare` turns a row into the text that serde
//! decodes, and `locate` finds slots from arguments. A response is read from its `staging`.
//! `body` undoes what a read filled in or left out, for a value that is sent back.

mod body;
mod clashes;
mod lens;
mod listed;
mod locate;
mod overlay;
mod prepare;
mod relations;
mod resolve;
mod response;
mod sameness;
mod staging;

use foldhash::HashMap;

pub use self::body::SentBody;
pub(crate) use self::clashes::Clashes;
pub(crate) use self::overlay::overlay;
use self::resolve::Context;
pub(crate) use self::response::Decoded;
pub(crate) use self::staging::{Incoming, Role, Staged, Staging};
use crate::json::DecodeError;
use crate::schema::handoff::Child;
use crate::schema::{FieldId, Fields, Node, Value};
use crate::tables::{Dependent, Facts, Lens, SlotId, Tables};
use crate::time::Revision;

type Result<T> = std::result::Result<T, DecodeError>;

/// What a read gave. There is no value for a row that is absent, deleted or invalid.
#[derive(Clone)]
pub(crate) struct Found {
    pub(crate) value: Option<Value>,
    pub(crate) facts: Facts,
}

impl Found {
    pub(crate) const NOTHING: Self = Self {
        value: None,
        facts: Facts::NONE,
    };
}

/// The state of one read.
pub(crate) struct Reader<'a> {
    tables: &'a mut Tables,
    arguments: &'a Fields,
    /// Set while a response is read in place of the stored rows. Decoding errors are then reported.
    staging: Option<&'a mut Staging>,
    decoded: Decoded,
    /// Ignore memos made before this revision, to learn their rows' present expiry.
    oldest_trusted: Revision,
    frame: Frame,
    /// The rows being built, outermost first.
    path: Vec<(SlotId, &'static Node)>,
    /// The enums whose variant is being chosen, to detect recursion: the length of `path`, the row,
    /// and the address of the enum's shape.
    choosing: Vec<(usize, SlotId, usize)>,
    /// Prepared text and the children that its markers index, both used as stacks.
    out: String,
    children: Vec<Child>,
    /// Values that are valid for this read only. Sharing them keeps it linear in the rows touched.
    seen: HashMap<(SlotId, usize, Context), Found>,
    lenses: Vec<(usize, Lens)>,
}

/// The row being built.
#[derive(Clone, Copy)]
struct Frame {
    dependent: Option<Dependent>,
    /// Gathered from its children.
    facts: Facts,
    /// How many records enclose the row's children.
    depth: i16,
    /// The length of the path when the last link was followed.
    last_link: usize,
    /// The nearest declared field around the value being read.
    field: FieldId,
    /// The row is nested inside itself, so its links are not followed.
    is_shallow: bool,
    /// Partial children, which only types with fewer fields wrote, count as absent.
    wants_whole: bool,
    /// The row depends on more than its children's values, so a response's value cannot be memoized.
    is_irregular: bool,
    /// Some child has no value, so the row may leave out other children that did change.
    has_gaps: bool,
}

impl Tables {
    pub(crate) fn reader<'a>(
        &'a mut self,
        arguments: &'a Fields,
        dependent: Option<Dependent>,
    ) -> Reader<'a> {
        Reader {
            tables: self,
            arguments,
            staging: None,
            decoded: Decoded::default(),
            oldest_trusted: Revision::FIRST,
            frame: Frame {
                dependent,
                facts: Facts::NONE,
                depth: 0,
                last_link: 0,
                field: FieldId::default(),
                is_shallow: false,
                wants_whole: false,
                is_irregular: false,
                has_gaps: false,
            },
            path: Vec::new(),
            choosing: Vec::new(),
            out: String::new(),
            children: Vec::new(),
            seen: HashMap::default(),
            lenses: Vec::new(),
        }
    }
}

impl Reader<'_> {
    /// Makes the read look at every row again.
    pub(crate) fn ignoring_memos(mut self) -> Self {
        self.tables.revision.advance();
        self.oldest_trusted = self.tables.revision;
        self
    }

    /// Reads a slot. One that only points to a record or a collection gives that same instance.
    pub(crate) fn read(&mut self, slot: SlotId, node: &'static Node) -> Result<Found> {
        let text = self.source(slot).filter(|_| node.has_slot());
        let pointed = text.and_then(SlotId::in_marker);
        if pointed.is_some() {
            self.tables.depend(self.frame.dependent, slot);
        }
        let value = self.resolve(pointed.unwrap_or(slot), node)?;
        let facts = self.frame.facts;
        Ok(Found { value, facts })
    }

    #[inline]
    fn staged_position(&self, slot: SlotId) -> Option<usize> {
        self.staging.as_deref()?.position(self.tables, slot)
    }

    /// Where a record has moved to. A response is read as it came, whatever rename is pending.
    #[inline]
    fn follow(&self, named: SlotId) -> SlotId {
        let slot = self.tables.follow(named);
        let is_own = slot != named && self.staged_position(named).is_some();
        if is_own { named } else { slot }
    }

    /// A slot's text as this read sees it.
    fn source(&self, slot: SlotId) -> Option<&str> {
        match (self.staging.as_deref(), self.staged_position(slot)) {
            (Some(staging), Some(position)) => Some(&staging.rows[position].text),
            _ => self.tables.row(slot).map(|row| &*row.text),
        }
    }

    /// Says that the row being built reads something other than a child's value, so its children's
    /// revisions cannot prove it unchanged.
    fn depend_irregularly(&mut self, slot: SlotId) {
        self.tables.depend(self.frame.dependent, slot);
        self.frame.is_irregular = true;
        self.frame.facts.changed_at = Revision::UNKNOWN;
    }
}
