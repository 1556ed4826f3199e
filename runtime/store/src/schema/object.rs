use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use serde::de::IgnoredAny;

use super::{CollectionRules, Kind, Model, Node, Schema, Selector, Shape};

/// The fields of a struct, by their names in JSON.
#[derive(Default)]
pub struct ObjectShape {
    own: Vec<Field>,
    flattened: Vec<&'static Node>,
    layout: OnceLock<Layout>,
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Field {
    pub name: &'static str,
    pub(crate) id: FieldId,
    pub node: &'static Node,
    pub(crate) has_default: bool,
    pub is_alias: bool,
    pub rules: Option<fn() -> CollectionRules>,
}

/// Dense, so that a store can keep facts about fields in a vector. The default is for a value that
/// no named field holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct FieldId(pub(crate) u32);

/// The fields, with flattened types expanded. Computed lazily, since types may be recursive.
#[derive(Default)]
struct Layout {
    fields: Vec<Field>,
    /// The type of the unlisted members, if a flattened map or an opaque type takes them.
    rest: Option<&'static Node>,
    relations: OnceLock<Vec<Field>>,
}

impl ObjectShape {
    /// An object with no fields yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a field.
    #[must_use]
    pub fn field<T: Schema>(self, name: &'static str) -> Self {
        self.push(Field::new(name, Node::nested::<T>()))
    }

    /// Adds a field whose type does not describe itself.
    #[must_use]
    pub fn shaped(self, name: &'static str, shape: Shape) -> Self {
        self.push(Field::new(name, Node::unnamed(shape)))
    }

    /// Says that the last field may be absent, although it is no option.
    #[must_use]
    pub fn defaulted(mut self) -> Self {
        if let Some(field) = self.own.last_mut() {
            field.has_default = true;
        }
        self
    }

    /// Sets the rules of the collection in the last field.
    #[must_use]
    pub fn collection(mut self, rules: fn() -> CollectionRules) -> Self {
        if let Some(field) = self.own.last_mut() {
            field.rules = Some(rules);
        }
        self
    }

    /// Gives the last field another name. Call it after the field's other settings.
    #[must_use]
    pub fn alias(mut self, name: &'static str) -> Self {
        if let Some(field) = self.own.last_mut() {
            // A record has only one of the names, so neither is required.
            field.has_default = true;
            let alias = Field {
                name,
                is_alias: true,
                ..*field
            };
            self.own.push(alias);
        }
        self
    }

    /// Adds the fields of `T`, as `#[serde(flatten)]` does.
    #[must_use]
    pub fn flatten<T: Schema>(self) -> Self {
        self.flatten_node(Node::nested::<T>())
    }

    /// Adds the fields of `T`, which may be an entity. Its table and key play no part.
    #[must_use]
    pub fn inherit<T: Model>(self) -> Self {
        self.flatten_node(Node::of::<T>())
    }
}

#[doc(hidden)]
impl ObjectShape {
    /// Whether the type takes a member of this name.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.get(name).is_some() || self.rest().is_some()
    }

    pub(crate) fn push(mut self, field: Field) -> Self {
        self.own.push(field);
        self
    }

    pub(crate) fn flatten_node(mut self, node: &'static Node) -> Self {
        self.flattened.push(node);
        self
    }

    #[inline]
    fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| {
            let mut layout = Layout::default();
            layout.fields.clone_from(&self.own);
            for node in &self.flattened {
                layout.flatten(node, false, &mut Vec::new());
            }
            layout
        })
    }

    pub fn fields(&self) -> &[Field] {
        &self.layout().fields
    }

    pub fn get(&self, name: &str) -> Option<&Field> {
        self.fields().iter().find(|field| field.name == name)
    }

    pub fn rest(&self) -> Option<&'static Node> {
        self.layout().rest
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = &'static Node> {
        let named = self.fields().iter().map(|field| field.node);
        named.chain(self.rest())
    }

    /// The fields that need normalizing.
    #[inline]
    pub fn relations(&self) -> &[Field] {
        let layout = self.layout();
        layout.relations.get_or_init(|| {
            let fields = layout.fields.iter().copied();
            fields.filter(|field| !field.node.is_plain()).collect()
        })
    }

    /// Whether no member needs normalizing.
    #[inline]
    pub(crate) fn is_leaf(&self) -> bool {
        self.relations().is_empty() && self.rest().is_none_or(Node::is_plain)
    }

    /// How to normalize the member called `name`, if it needs it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn relation(&self, name: &str) -> Option<Field> {
        match self.relations().iter().find(|field| field.name == name) {
            Some(field) => Some(*field),
            None => self.relation_in_rest(self.rest()?, name),
        }
    }

    fn relation_in_rest(&self, node: &'static Node, name: &str) -> Option<Field> {
        (!node.is_plain() && self.get(name).is_none()).then(|| Field::new("", node).defaulted())
    }
}

impl Layout {
    fn add(&mut self, field: Field) {
        if self.fields.iter().all(|known| known.name != field.name) {
            self.fields.push(field);
        }
    }

    /// `seen` ends the recursion of a struct that flattens an enum which holds that struct.
    fn flatten(&mut self, node: &'static Node, optional: bool, seen: &mut Vec<usize>) {
        if seen.contains(&node.index) {
            return;
        }
        seen.push(node.index);
        match (node.kind(), node.object()) {
            (Kind::Same(inner), _) => self.flatten(inner, optional, seen),
            (Kind::Optional(inner), _) => self.flatten(inner, true, seen),
            (Kind::Map(value), _) => self.rest = Some(value),
            (Kind::Variants(variants), _) => {
                for (index, variant) in variants.nodes().enumerate() {
                    // External and adjacent tagging put the content in a member of its own.
                    let name = match variants.selector {
                        Selector::External => variants.first_tag(index),
                        Selector::Adjacent(_, content)
                            if !matches!(variant.unwrapped().kind(), Kind::Plain(_)) =>
                        {
                            Some(content)
                        }
                        Selector::Adjacent(..) => continue,
                        _ => None,
                    };
                    match name {
                        Some(name) => self.add(Field::new(name, variant).defaulted()),
                        None => self.flatten(variant, true, seen),
                    }
                }
                self.rest.get_or_insert(Node::nested::<IgnoredAny>());
            }
            (_, Some(object)) => {
                for mut field in object.own.iter().copied() {
                    field.has_default |= optional;
                    self.add(field);
                }
                for inner in &object.flattened {
                    self.flatten(inner, optional, seen);
                }
            }
            (_, None) => _ = self.rest.get_or_insert(Node::nested::<IgnoredAny>()),
        }
    }
}

impl Field {
    pub(crate) fn new(name: &'static str, node: &'static Node) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(1);
        let count = || FieldId(COUNT.fetch_add(1, Ordering::Relaxed));
        Self {
            name,
            id: if name.is_empty() {
                FieldId::default()
            } else {
                count()
            },
            node,
            has_default: false,
            is_alias: false,
            rules: None,
        }
    }

    pub(crate) fn defaulted(mut self) -> Self {
        self.has_default = true;
        self
    }

    pub(crate) fn is_required(&self) -> bool {
        let kind = || self.node.unwrapped().kind();
        !self.has_default && !matches!(kind(), Kind::Optional(_) | Kind::Scalar)
    }

    pub(crate) fn is_scalar(&self) -> bool {
        matches!(self.node.target().kind(), Kind::Scalar)
    }
}

impl fmt::Debug for ObjectShape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.own.iter().map(|field| field.name);
        formatter.debug_set().entries(names).finish()
    }
}
