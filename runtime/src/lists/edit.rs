use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::apply::{Mutation, Result};
use super::path::RequestPath;
use crate::Ref;
use crate::schema::{CollectionRules, Fields, Model};
use crate::store::{
    CollectionSearch, ListEdit, Node, Rows, Search, SlotId, Source, Value, Write, WriteOptions,
};

/// What a mutation does to records of type `T` and to the collections that hold them.
///
/// An edit acts on each `T` at the top of the response, even inside an envelope, a list or a map.
/// It changes the stored collections that its [rules](Self::collection) or their
/// [`Listing`](crate::Listing)s match, and never creates one. It also tells an
/// [optimistic](crate::Call::optimistic) call what to expect.
#[must_use]
pub struct Edit<T>(pub(crate) EditSpec, PhantomData<fn() -> T>);

type Join = Arc<dyn Fn(&mut Vec<Value>, Value) + Send + Sync>;

/// An `Edit` without its type.
#[derive(Clone)]
pub(crate) struct EditSpec {
    pub(crate) kind: EditKind,
    pub(crate) item: &'static Node,
    pub(crate) rules: CollectionRules,
    pub(super) join: Option<Join>,
    pub(crate) reach: Reach,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EditKind {
    Push,
    Unshift,
    Assign,
    Remove,
    Move,
    Update,
    Patch,
    Delete,
    DeleteByArguments,
    DeleteEach(&'static str),
    Touch(Touched),
}

/// Which records an [`Edit::touch`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Touched {
    /// Those in the response, or else the one that the arguments name.
    Named,
    /// The one that these arguments name, each under another name.
    By(&'static [(&'static str, &'static str)]),
    /// None, but their lists.
    Lists,
    /// Those whose field holds the key of the deleted record.
    Referring(&'static str),
}

/// Which lists an edit reaches, beside those that have a `Listing`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those whose keys its rules match.
    Rules,
    /// It is a derived resource's update: every list that is keyed by its route.
    Resource,
    /// All others, which it marks as stale.
    Everything,
}

impl EditSpec {
    /// Has the store report the items that these edits act on.
    pub(crate) fn write_options(edits: &[Self], options: WriteOptions) -> WriteOptions {
        WriteOptions {
            item_types: edits.iter().map(|edit| edit.item).collect(),
            creates: edits.iter().any(|edit| edit.kind.adds()),
            ..options
        }
    }

    /// Every list and map in the tables that its rules name.
    pub(super) fn lists_by_rules(&self, rows: &mut Rows<'_>) -> Vec<SlotId> {
        let all = |is_map| CollectionSearch {
            item: self.item,
            is_map,
            rules: &self.rules,
            sources: &[],
            must_agree: &|_| false,
            holding: None,
        };
        [false, true]
            .map(|is_map| rows.find(Search::Indexed(&all(is_map))))
            .concat()
    }
}

impl<T> ListEdit<T> for Edit<T> {
    fn apply(self, rows: &mut Rows<'_>, text: &str, arguments: &Fields) -> Result {
        let (item, edits) = (self.0.item, [self.0]);
        let options = EditSpec::write_options(&edits, WriteOptions::default());
        let mut write = Write::new(item, text, rows.stamp, &options, arguments);
        if rows.is_optimistic {
            write.source = Source::Expected;
        }
        let written = rows.write(&write)?;
        // A filter names a nested record by its key.
        let mut body = Fields::parse(text);
        for field in item.object().map_or(&[][..], |object| object.relations()) {
            let nested = field.node.target().entity().zip(body.json(field.name));
            if let Some(key) = nested.and_then(|(entity, text)| entity.key_in_record(text)) {
                body.set_json(field.name, key.to_json());
            }
        }
        let mutation = Mutation {
            edits: &edits,
            path: &RequestPath::of_arguments(arguments),
            route: None,
            arguments,
            body: &body,
            response: text,
        };
        mutation.apply(rows, &written.items).map(drop)
    }
}

impl EditKind {
    pub(crate) fn may_create(self) -> bool {
        self.adds()
            || self == Self::Update
            || matches!(self, Self::Touch(Touched::Named | Touched::Lists))
    }

    pub(crate) fn deletes(self) -> bool {
        matches!(
            self,
            Self::Delete | Self::DeleteByArguments | Self::DeleteEach(_)
        )
    }

    pub(crate) fn adds(self) -> bool {
        matches!(self, Self::Push | Self::Unshift | Self::Assign)
    }
}

impl<T: Model> Edit<T> {
    fn new(kind: EditKind) -> Self {
        let reach = match kind {
            EditKind::Touch(_) => Reach::Everything,
            _ => Reach::Rules,
        };
        let spec = EditSpec {
            kind,
            item: Node::of::<T>(),
            rules: CollectionRules::new(),
            join: None,
            reach,
        };
        Self(spec, PhantomData)
    }

    /// Adds the item at the end of each matching list that lacks it.
    pub fn push() -> Self {
        Self::new(EditKind::Push)
    }

    /// Adds the item at the start of each matching list that lacks it.
    pub fn unshift() -> Self {
        Self::new(EditKind::Unshift)
    }

    /// Merges the response's entries into each matching [`CollectionMap`](crate::CollectionMap).
    pub fn assign() -> Self {
        Self::new(EditKind::Assign)
    }

    /// Takes the item out of each matching collection. Its record stays.
    pub fn remove() -> Self {
        Self::new(EditKind::Remove)
    }

    /// Takes the item out of the collections that its new fields do not match, and adds it to
    /// those that they now do.
    pub fn move_item() -> Self {
        Self::new(EditKind::Move)
    }

    /// Changes only the lists that have a [`Listing`](crate::Listing). An optimistic update expects
    /// the arguments overlaid with the body.
    pub fn update() -> Self {
        Self::new(EditKind::Update)
    }

    /// Like [`update`](Self::update), but expects the stored record overlaid with the body.
    pub fn partial_update() -> Self {
        Self::new(EditKind::Patch)
    }

    /// Deletes the records that the response names, or else the one that the arguments name.
    pub fn delete() -> Self {
        Self::new(EditKind::Delete)
    }

    /// Deletes the record that the arguments name, whatever the response holds.
    pub fn delete_by_arguments() -> Self {
        Self::new(EditKind::DeleteByArguments)
    }

    /// Deletes each record whose key is listed in this argument, or in this field of the body.
    pub fn delete_each(name: &'static str) -> Self {
        Self::new(EditKind::DeleteEach(name))
    }

    /// Says that the records in the response have changed in any way, or else the one that the
    /// arguments name, which goes stale. It is [`conservative`](Self::conservative), and never
    /// optimistic.
    pub fn touch() -> Self {
        Self::new(EditKind::Touch(Touched::Named))
    }

    /// Makes stale the record that these path parameters name, such as the parent of a new child.
    /// Each comes with the key field, index or scope that it stands for.
    pub fn touch_by(parameters: &'static [(&'static str, &'static str)]) -> Self {
        Self::new(EditKind::Touch(Touched::By(parameters)))
    }

    /// Makes stale the records whose `field` holds the key of the record that this call deletes:
    /// those that a delete takes with it, or leaves without a relation.
    pub fn touch_referring(field: &'static str) -> Self {
        Self::new(EditKind::Touch(Touched::Referring(field)))
    }

    /// Makes every list of `T` stale.
    pub fn touch_lists() -> Self {
        Self::new(EditKind::Touch(Touched::Lists))
    }

    /// Edits only the lists that have a [`Listing`](crate::Listing). Marks as stale every other
    /// list of `T`, and the record too if the response omits it or a field that the request sets.
    pub fn conservative(mut self) -> Self {
        self.0.reach = Reach::Everything;
        self
    }

    /// The earlier name of [`conservative`](Self::conservative).
    #[doc(hidden)]
    pub fn judged(self) -> Self {
        self.conservative()
    }

    /// Says which collections the edit reaches. Give it the rules that the lists were read with.
    pub fn collection(mut self, rules: CollectionRules) -> Self {
        self.0.rules = rules;
        self
    }

    /// Decides how an item joins a list, in a push, an unshift or a move.
    ///
    /// The function gets the list without the item. It may insert it anywhere, reorder, or drop
    /// items; values that it makes up are ignored.
    pub fn join_with(
        mut self,
        join: impl Fn(&mut Vec<Ref<T>>, Ref<T>) + Send + Sync + 'static,
    ) -> Self {
        self.0.join = Some(Arc::new(move |values, new| {
            let mut items = values.drain(..).filter_map(Ref::downcast).collect();
            if let Some(item) = Ref::downcast(new) {
                join(&mut items, item);
            }
            values.extend(items.into_iter().map(Ref::erase));
        }));
        self
    }
}

impl<T> Clone for Edit<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> fmt::Debug for Edit<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let EditSpec { item, kind, .. } = &self.0;
        write!(formatter, "Edit::<{}>::{kind:?}", item.name())
    }
}
