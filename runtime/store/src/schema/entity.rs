use std::borrow::Cow;

use super::{Entity, Fields, Key, KeyText, Node, ObjectShape, key_parts, push_key_part};
use crate::json::{self, JsonKind};

/// How records of one type are keyed, indexed and merged.
pub struct EntityShape {
    pub(crate) object: ObjectShape,
    pub(super) table: Option<String>,
    #[doc(hidden)]
    pub key: KeyRule,
    pub(crate) scopes: Vec<Scope>,
    #[doc(hidden)]
    pub indexes: &'static [&'static str],
    lens: Option<&'static str>,
    cell_of: Option<&'static Node>,
    pub(crate) max_depth: u8,
    pub(crate) replaces: bool,
    pub(crate) process: Option<fn(&mut Fields, &Fields)>,
    pub(crate) accept: Option<fn(&Fields, &Fields) -> bool>,
    pub(crate) is_older: Option<fn(&Fields, &Fields) -> bool>,
    pub(crate) merge: Option<fn(&Fields, &mut Fields)>,
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum KeyRule {
    /// No fields at all make a singleton.
    Fields(&'static [&'static str]),
    Function(fn(&Fields, &Fields) -> Option<Key>),
}

/// Something outside the record, under which its key is unique.
#[derive(Clone, Copy)]
pub(crate) enum Scope {
    Argument(&'static str),
    Viewpoint(&'static str),
    Parent,
}

impl Scope {
    /// The argument that gives the scope's value. `$parent` gives the parent's key when a record is
    /// looked up outside its parent.
    fn argument(self) -> &'static str {
        match self {
            Self::Argument(name) | Self::Viewpoint(name) => name,
            Self::Parent => "$parent",
        }
    }

    /// The scope's value in a call's arguments. A missing viewpoint counts as empty.
    pub(crate) fn value_in<'a>(self, arguments: &'a Fields) -> Option<Cow<'a, str>> {
        let value = arguments.text(self.argument());
        value.or(matches!(self, Self::Viewpoint(_)).then(Cow::default))
    }
}

impl EntityShape {
    /// An entity keyed by `id`, in a table named after its type.
    pub fn new(object: ObjectShape) -> Self {
        Self {
            object,
            table: None,
            key: KeyRule::Fields(&["id"]),
            scopes: Vec::new(),
            indexes: &[],
            lens: None,
            cell_of: None,
            max_depth: 64,
            replaces: false,
            process: None,
            accept: None,
            is_older: None,
            merge: None,
        }
    }

    /// Names the table. Types that name one table view the same rows.
    #[must_use]
    pub fn table(mut self, name: &str) -> Self {
        self.table = Some(name.to_owned());
        self
    }

    /// Keys records by these fields. A dot leads into a nested object; no fields make a singleton.
    #[must_use]
    pub fn pk(mut self, fields: &'static [&'static str]) -> Self {
        self.key = KeyRule::Fields(fields);
        self
    }

    /// Keys records by a function of their fields and of the call's arguments.
    ///
    /// To answer a read from the store, it is given the arguments in both places.
    #[must_use]
    pub fn pk_with(mut self, key: fn(&Fields, &Fields) -> Option<Key>) -> Self {
        self.key = KeyRule::Function(key);
        self
    }

    /// Makes keys unique only under this argument. In a call without it, records stay inline.
    #[must_use]
    pub fn scope(mut self, argument: &'static str) -> Self {
        self.scopes.push(Scope::Argument(argument));
        self
    }

    /// Keeps a separate record for each value of this argument, and one for calls without it.
    #[must_use]
    pub fn viewpoint(mut self, argument: &'static str) -> Self {
        self.scopes.push(Scope::Viewpoint(argument));
        self
    }

    /// Makes keys unique only within the entity that holds the record.
    #[must_use]
    pub fn within_parent(mut self) -> Self {
        self.scopes.push(Scope::Parent);
        self
    }

    /// Lets records be found by these unique fields.
    #[must_use]
    pub fn indexes(mut self, fields: &'static [&'static str]) -> Self {
        self.indexes = fields;
        self
    }

    /// Names the argument on which the [`Scalar`](crate::Scalar) fields depend.
    #[must_use]
    pub fn lens(mut self, argument: &'static str) -> Self {
        self.lens = Some(argument);
        self
    }

    /// Makes this type a view of the [`Scalar`](crate::Scalar) fields of `T` under one lens.
    ///
    /// It is keyed like `T`, or else by its name in the map that holds it.
    #[must_use]
    pub fn cell_of<T: Entity>(mut self) -> Self {
        self.cell_of = Some(Node::of::<T>());
        self
    }

    /// Sets how many nested rows a [`Link`](crate::Link) to this type is followed through: 64
    /// unless set.
    #[must_use]
    pub fn max_depth(mut self, rows: u8) -> Self {
        self.max_depth = rows;
        self
    }

    /// Clears a field of this type when a response leaves it out, rather than keeping it.
    #[must_use]
    pub fn replace(mut self) -> Self {
        self.replaces = true;
        self
    }

    /// Rewrites each incoming record, given the call's arguments, before its key is taken.
    #[must_use]
    pub fn process(mut self, hook: fn(&mut Fields, &Fields)) -> Self {
        self.process = Some(hook);
        self
    }

    /// Decides, from the stored and the incoming fields, whether the incoming ones are taken.
    #[must_use]
    pub fn accept(mut self, hook: fn(&Fields, &Fields) -> bool) -> Self {
        self.accept = Some(hook);
        self
    }

    /// Decides, from the stored and the incoming fields, whether the incoming ones are older and
    /// only fill gaps. Without it, the call that started first is older.
    #[must_use]
    pub fn is_older(mut self, hook: fn(&Fields, &Fields) -> bool) -> Self {
        self.is_older = Some(hook);
        self
    }

    /// Adjusts the newer fields (the second argument) in view of the older, before they merge.
    #[must_use]
    pub fn merge(mut self, hook: fn(&Fields, &mut Fields)) -> Self {
        self.merge = Some(hook);
        self
    }
}

#[doc(hidden)]
impl EntityShape {
    pub(crate) fn table_name(&self) -> &str {
        self.table.as_deref().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn cell_owner(&self) -> Option<&'static EntityShape> {
        self.cell_of?.entity()
    }

    /// The entity whose key rules apply: the one named by `cell_of`, or else this one.
    #[inline]
    pub fn keyed_as(&self) -> &EntityShape {
        self.cell_owner().unwrap_or(self)
    }

    #[inline]
    pub(crate) fn lens_argument(&self) -> Option<&'static str> {
        self.keyed_as().lens
    }

    /// Whether a record's own key finds its row, with no scope and no lens.
    #[inline]
    pub(crate) fn has_bare_key(&self) -> bool {
        self.scopes.is_empty() && self.cell_of.is_none()
    }

    /// The field that alone makes the key, if there is one.
    #[inline]
    pub(crate) fn key_field(&self) -> Option<&'static str> {
        match self.keyed_as().key {
            KeyRule::Fields([name]) => Some(name),
            _ => None,
        }
    }

    /// The key of the record that `text` starts with, without its scope.
    pub(crate) fn key_of<'a>(&self, text: &'a str, arguments: &Fields) -> Option<KeyText<'a>> {
        match self.keyed_as().key {
            KeyRule::Fields(names) => self.join(names, |name| {
                json::field(text, name).or_else(|| self.aliased(text, name))
            }),
            KeyRule::Function(key) => key(&Fields::parse(text), arguments).map(KeyText::from),
        }
    }

    /// The key that a call's arguments name, without its scope.
    pub(crate) fn key_in<'a>(&self, arguments: &'a Fields) -> Option<KeyText<'a>> {
        match self.keyed_as().key {
            KeyRule::Fields(names) => self.join(names, |name| arguments.json(name)),
            KeyRule::Function(key) => key(arguments, arguments).map(KeyText::from),
        }
    }

    /// The scope prefix that a call's arguments give to keys.
    pub(crate) fn scope_in(&self, arguments: &Fields) -> Option<String> {
        let mut scope = String::new();
        for rule in &self.keyed_as().scopes {
            push_key_part(&mut scope, &rule.value_in(arguments)?);
        }
        Some(scope)
    }

    /// The arguments that name the scope of a stored key: the inverse of `scope_in`.
    pub(crate) fn scope_arguments(&self, key: &Key) -> Fields {
        let parts = self.keyed_as().scopes.iter().zip(key_parts(key.scope()));
        parts.fold(Fields::new(), |arguments, (rule, part)| {
            arguments.with(rule.argument(), &part)
        })
    }

    /// The key of the record whose JSON is `text`, without its scope.
    pub fn key_in_record(&self, text: &str) -> Option<Key> {
        self.key_of(text, &Fields::new()).map(KeyText::unscoped)
    }

    /// The value under one of the aliases of the field `name`, which follow it in the layout.
    fn aliased<'a>(&self, text: &'a str, name: &str) -> Option<&'a str> {
        let mut fields = self.object.fields().iter();
        fields.find(|field| field.name == name)?;
        let mut aliases = fields.take_while(|field| field.is_alias);
        aliases.find_map(|alias| json::field(text, alias.name))
    }

    fn join<'a>(
        &self,
        names: &[&str],
        value_of: impl Fn(&str) -> Option<&'a str>,
    ) -> Option<KeyText<'a>> {
        KeyText::join(
            names
                .iter()
                .map(|name| self.key_part(name, value_of(name)?)),
        )
    }

    /// A key field may itself be a relation, which then stands for its target's key.
    fn key_part<'a>(&self, name: &str, value: &'a str) -> Option<KeyText<'a>> {
        if json::kind(value) != JsonKind::Object {
            return KeyText::of(value);
        }
        let target = self.object.get(name)?.node.target().entity()?;
        target.key_of(value, &Fields::new())
    }
}

crate::opaque_debug!(EntityShape, |it| table = it.table, fields = it.object);
