//! What inference adds to the model.

use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::time::Duration;

use super::TypeId;
use crate::config::{PagingSettings, ParameterRole, Role};

/// The facts about the API as a whole.
#[derive(Debug, Clone, Default)]
pub(crate) struct ModelFacts {
    pub entities: Vec<InferredEntity>,
    pub near_misses: Vec<NearMiss>,
    pub resources: Vec<Resource>,
    /// The fields of plain structs whose entities are private copies: a pointer and a wire name.
    pub inline: BTreeSet<(String, String)>,
    /// The envelopes of lists, each with the wire names that lead to its collection.
    pub pages: Vec<(TypeId, Vec<String>)>,
    /// The envelopes whose collection lies in an inner object, each with the type of its items.
    pub nested_collections: Vec<(TypeId, TypeId)>,
}

/// An entity, and the evidence for it.
#[derive(Debug, Clone)]
pub(crate) struct InferredEntity {
    pub id: TypeId,
    pub facts: EntityFacts,
    pub why: String,
    /// The fields that hold other entities, each with the target's table.
    pub relations: Vec<(String, String)>,
}

/// A schema that might have been an entity, and stays inline.
#[derive(Debug, Clone)]
pub(crate) struct NearMiss {
    pub id: TypeId,
    pub why: String,
    /// The field that would be its key.
    pub pk: String,
}

/// What makes a struct an entity. Equal structs are merged only if these are equal too.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct EntityFacts {
    pub table: String,
    /// Wire names, with dots that lead into nested objects.
    pub pk: Vec<String>,
    pub scope: Vec<ScopePart>,
    /// The scopes of the records that are under other kinds of parent.
    pub other_scopes: Vec<Vec<ScopePart>>,
    /// By scope argument, the field that holds its value, for this record and those inside it.
    pub scope_fields: BTreeMap<String, String>,
    pub indexes: Vec<String>,
    /// The arguments for each value of which a record is kept.
    pub viewpoints: Vec<String>,
    /// The fields whose entities are private copies.
    pub inline: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct ScopePart {
    /// The parameter's name in the entity's own route.
    pub parameter: String,
    /// The name that the store uses, whatever the route.
    pub argument: String,
}

/// The operations on one kind of record at one path.
#[derive(Debug, Clone)]
pub(crate) struct Resource {
    pub name: String,
    pub path: String,
    pub table: Option<String>,
    /// The name of each function, and its position in `Model::operations`.
    pub members: Vec<(String, usize)>,
}

/// An operation's resource and role, and what it does to the store.
#[derive(Debug, Clone, Default)]
pub(crate) struct OperationFacts {
    pub role: Option<Role>,
    pub intent: Option<Intent>,
    /// It has a read's type, and acts.
    pub is_sent_as_mutation: bool,
    /// A position in `ModelFacts::resources`.
    pub resource: Option<usize>,
    /// The table of the records that the operation reads or writes.
    pub table: Option<String>,
    /// Parameters, each with the name under which the store sees it.
    pub renames: Vec<(String, String)>,
    /// The store may answer the read by key or index, without a request.
    pub is_served_from_store: bool,
    /// The response contains the operation's record, and is normalized.
    pub gives_record: bool,
    pub replaces: bool,
    /// Why the response is never normalized, if that is so.
    pub unnormalized: Option<String>,
    /// The response is not normalized when any of these parameters is set.
    pub varies_with: Vec<String>,
    /// The output holds a `Collection`.
    pub has_collection: bool,
    pub listing: Option<ListingFacts>,
    pub paging: Option<PagingSettings>,
    /// Any change to one of these entities marks the read stale.
    pub follows: Vec<TypeId>,
    pub edits: Vec<EditFacts>,
    pub body_at: Option<String>,
    /// The request body is not shaped like the record, so no optimistic update can be built from
    /// it.
    pub disables_optimistic_update: bool,
    /// Routes to mark stale where their path arguments match the call's. A final `*` matches any
    /// rest.
    pub affects: Vec<String>,
    /// Routes to mark stale whatever their arguments.
    pub expires: Vec<String>,
    pub lifetime: Option<Duration>,
    pub poll: Option<Duration>,
    /// Whether it takes part in checks. Unset, the client decides.
    pub verify: Option<bool>,
    pub max_pages: Option<u32>,
}

/// What an operation does although its method and path suggest otherwise, and the evidence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intent {
    Reads(&'static str),
    Acts(&'static str),
}

/// What the store needs to update a list, or mark it stale, after a mutation.
#[derive(Debug, Clone, Default)]
pub(crate) struct ListingFacts {
    /// Each parameter that has a role, with its field if it is a filter.
    pub parameters: Vec<(String, ParameterRole, String)>,
    /// The fields on which the server filters without being asked.
    pub implicit: Vec<String>,
    pub order: Option<String>,
    /// The envelope says how many items there are.
    pub is_counted: bool,
    /// The route itself filters the items, in a way that the store cannot evaluate.
    pub is_selective: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct EditFacts {
    pub entity: TypeId,
    pub table: String,
    pub kind: EditKind,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum EditKind {
    Create,
    Update,
    Patch,
    Delete,
    /// The record that the response or the arguments name has changed in some way.
    Touch,
    /// The parent record has changed. Each pair is a parameter and the key field that it supplies.
    TouchParent(Vec<(String, String)>),
    /// Records may have been added or removed.
    TouchLists,
    /// The records that refer to the deleted key in this field have changed.
    TouchReferring(String),
}

impl EditKind {
    /// Whether the store looks for the record among the call's arguments.
    pub fn uses_arguments(&self) -> bool {
        matches!(
            self,
            Self::Create | Self::Update | Self::Patch | Self::Delete | Self::Touch
        )
    }
}
