use super::scope::{Scope, ScopeValue, Scopes};
use super::{Entity, Fields, Key, KeyText, Node, ObjectShape};
use crate::json::{self, JsonKind};

/// How records of one type are keyed, indexed and merged.
pub struct EntityShape {
    pub(crate) object: ObjectShape,
    pub(super) table: Option<String>,
    #[doc(hidden)]
    pub key: KeyRule,
    pub(crate) scopes: Scopes,
    /// Scope arguments, each with the field that holds its value.
    pub(crate) scope_fields: Vec<(&'static str, &'static str)>,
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

impl EntityShape {
    /// An entity keyed by `id`, in a table named after its type.
    pub fn new(object: ObjectShape) -> Self {
        Self {
            object,
            table: None,
            key: KeyRule::Fields(&["id"]),
            scopes: Scopes::default(),
            scope_fields: Vec::new(),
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

    /// Makes keys unique only under this argument. Where its value is unknown, records stay inline.
    #[must_use]
    pub fn scope(mut self, argument: &'static str) -> Self {
        self.scopes.add_argument(argument);
        self
    }

    /// Lets records be under these arguments in the place of the earlier scope's, as a label may
    /// belong to a repository or to an organization. Where both are known, the earlier counts.
    #[must_use]
    pub fn or_scope(mut self, arguments: &[&'static str]) -> Self {
        self.scopes.add_alternative();
        arguments.iter().fold(self, |it, name| it.scope(name))
    }

    /// Says that `field` holds the value of a [scope](Self::scope)'s argument, for this record and
    /// for those inside it. It outranks the call's argument. A dot leads into a nested object.
    #[must_use]
    pub fn scope_field(mut self, argument: &'static str, field: &'static str) -> Self {
        self.scope_fields.push((argument, field));
        self
    }

    /// Keeps a separate record for each value of this argument, and one for calls without it.
    #[must_use]
    pub fn viewpoint(mut self, argument: &'static str) -> Self {
        self.scopes.add(Scope::Viewpoint(argument));
        self
    }

    /// Makes keys unique only within the entity that holds the record.
    #[must_use]
    pub fn within_parent(mut self) -> Self {
        self.scopes.add(Scope::Parent);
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

    /// The value of a field of the record that `text` starts with, as a key.
    pub(crate) fn key_at<'a>(&self, text: &'a str, name: &str) -> Option<KeyText<'a>> {
        let value = json::field(text, name).or_else(|| self.aliased(text, name))?;
        self.key_part(name, value)
    }

    /// The value that the record itself gives to a scope's argument.
    pub(crate) fn own_scope_value<'a>(&self, text: &'a str, name: &str) -> Option<ScopeValue<'a>> {
        let mut fields = self.keyed_as().scope_fields.iter();
        let (_, field) = fields.find(|(argument, _)| *argument == name)?;
        let text = self.key_at(text, field)?.text;
        Some(ScopeValue { text, distance: 0 })
    }

    /// The scope prefix that a record's fields, or else a call's arguments, give to its key.
    /// `text` starts with the record, or is empty.
    pub(crate) fn scope_in(&self, text: &str, arguments: &Fields) -> Option<String> {
        self.keyed_as().scopes.prefix(|part| {
            let own = match part {
                Scope::Argument(name, _) => self.own_scope_value(text, name),
                _ => None,
            };
            own.or_else(|| part.value_in(arguments))
        })
    }

    /// The arguments that name the scope of a stored key: the inverse of `scope_in`.
    pub(crate) fn scope_arguments(&self, key: &Key) -> Fields {
        self.keyed_as().scopes.arguments(key.scope())
    }

    /// The arguments that find a stored record: its scope, its key fields and its indexed fields.
    pub fn address(&self, key: &Key, text: &str) -> Fields {
        let key_fields = match self.keyed_as().key {
            KeyRule::Fields(names) => names,
            KeyRule::Function(_) => &[],
        };
        let mut address = self.scope_arguments(key);
        for name in key_fields.iter().chain(self.indexes) {
            if let Some(value) = self.key_at(text, name) {
                address.set_json(name, value.unscoped().to_json());
            }
        }
        address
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
