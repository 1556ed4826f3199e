//! One shared description per type, built on first use.

use std::any::{Any, TypeId, type_name};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock, PoisonError, RwLock};

use foldhash::{HashMap, HashSet};

use super::relation::Ref;
use super::{EntityShape, Key, Kind, Model, ObjectShape, Schema, Shape};
use crate::json::{self, DecodeError, Decoder, Scanner};

/// A decoded value whose type the store does not know.
pub type Value = Arc<dyn Any + Send + Sync>;

pub fn same_value(left: Option<&Value>, right: Option<&Value>) -> bool {
    match (left, right) {
        (Some(left), Some(right)) => Arc::ptr_eq(left, right),
        (left, right) => left.is_none() && right.is_none(),
    }
}

/// Decodes and validates a value. The key is the row's, if the value is a stored record.
type Decode = fn(&mut Decoder<'_>, Option<&Key>) -> Result<Value, DecodeError>;

/// A type's shape, and facts cached about it. Nodes are leaked, since there is one per type.
pub struct Node {
    /// Dense, so that a store can keep facts about nodes in a vector.
    pub(crate) index: usize,
    pub(crate) type_name: &'static str,
    describe: fn() -> Shape,
    decode: Option<Decode>,
    kind: OnceLock<Kind>,
    contents: OnceLock<Contents>,
    containers: OnceLock<[&'static Node; 2]>,
    alternatives: OnceLock<Box<[&'static Node]>>,
}

/// What a type contains, at any depth.
#[derive(Default)]
struct Contents {
    relations: bool,
    collections: bool,
    lenses: Vec<&'static str>,
}

/// Each type's node, with and without a decoder.
static NODES: LazyLock<RwLock<HashMap<(TypeId, bool), &'static Node>>> =
    LazyLock::new(RwLock::default);

impl Node {
    /// The node of the type with this full name, if a store has had to decode that type.
    pub(crate) fn named(type_name: &str) -> Option<&'static Node> {
        let nodes = NODES.read().unwrap_or_else(PoisonError::into_inner);
        let is_it = |node: &&Node| node.decode.is_some() && node.type_name == type_name;
        nodes.values().copied().find(is_it)
    }

    /// The node of a type that the store decodes.
    pub fn of<T: Model>() -> &'static Node {
        let (id, name) = (TypeId::of::<T>(), type_name::<T>());
        let decode: Decode = |decoder, key| Ref::<T>::validated(decoder, key).map(Ref::erase);
        Self::intern(id, name, T::describe, Some(decode))
    }

    /// The node of a type that only serde decodes, as part of another.
    pub(crate) fn nested<T: Schema>() -> &'static Node {
        Self::intern(TypeId::of::<T>(), type_name::<T>(), T::shape, None)
    }

    /// The node of a part of a type, such as an enum's variant.
    pub(crate) fn unnamed(shape: Shape) -> &'static Node {
        let node = Self::leak("", Shape::any, None);
        node.kind.get_or_init(|| shape.0);
        node
    }

    fn intern(
        id: TypeId,
        type_name: &'static str,
        describe: fn() -> Shape,
        decode: Option<Decode>,
    ) -> &'static Node {
        let key = (id, decode.is_some());
        let nodes = NODES.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(node) = nodes.get(&key) {
            return node;
        }
        drop(nodes);
        let mut nodes = NODES.write().unwrap_or_else(PoisonError::into_inner);
        nodes
            .entry(key)
            .or_insert_with(|| Self::leak(type_name, describe, decode))
    }

    fn leak(
        type_name: &'static str,
        describe: fn() -> Shape,
        decode: Option<Decode>,
    ) -> &'static Node {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        Box::leak(Box::new(Node {
            index: COUNT.fetch_add(1, Ordering::Relaxed),
            type_name,
            describe,
            decode,
            kind: OnceLock::new(),
            contents: OnceLock::new(),
            containers: OnceLock::new(),
            alternatives: OnceLock::new(),
        }))
    }

    /// The node of an array of this type.
    pub fn in_list(&'static self) -> &'static Node {
        self.containers()[0]
    }

    /// The node of a map of this type.
    pub fn in_map(&'static self) -> &'static Node {
        self.containers()[1]
    }

    fn containers(&'static self) -> &'static [&'static Node; 2] {
        self.containers.get_or_init(|| {
            [Kind::List(self), Kind::Map(self)].map(|kind| Self::unnamed(Shape(kind)))
        })
    }

    #[inline]
    pub fn is(&self, other: &Node) -> bool {
        std::ptr::eq(self, other)
    }

    #[inline]
    pub fn kind(&self) -> &Kind {
        self.kind.get_or_init(|| {
            let mut kind = (self.describe)().0;
            if let Kind::Entity(entity) = &mut kind {
                entity.table.get_or_insert_with(|| self.name());
            }
            kind
        })
    }

    /// The node inside any transparent wrappers.
    #[inline]
    pub(crate) fn unwrapped(&'static self) -> &'static Node {
        let mut node = self;
        while let Kind::Same(inner) = node.kind() {
            node = inner;
        }
        node
    }

    /// The node inside any wrappers, options and links.
    pub fn target(&'static self) -> &'static Node {
        match self.kind() {
            Kind::Same(inner) | Kind::Optional(inner) | Kind::Link(inner) => inner.target(),
            _ => self,
        }
    }

    #[inline]
    pub fn entity(&self) -> Option<&EntityShape> {
        match self.kind() {
            Kind::Entity(entity) => Some(entity),
            _ => None,
        }
    }

    /// The types that a value of this type may have, in order, with nested enums expanded. Use it
    /// rather than recursing through variants, since an enum may contain itself.
    pub fn alternatives(&'static self) -> &'static [&'static Node] {
        self.alternatives.get_or_init(|| {
            let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::default(), vec![self]);
            while let Some(node) = pending.pop().map(Node::target) {
                match node.kind() {
                    _ if !seen.insert(node.index) => {}
                    Kind::Variants(variants) => pending.extend(variants.nodes().rev()),
                    _ => found.push(node),
                }
            }
            found.into()
        })
    }

    /// Whether a value of the type `node` can be an item in lists of this type.
    pub fn takes_item(&'static self, node: &'static Node) -> bool {
        let table = node.entity().map(EntityShape::table_name);
        self.unwrapped().is(node) || table.is_some_and(|table| super::holds_table(self, table))
    }

    /// Whether values of this type are stored in slots of their own.
    #[inline]
    pub(crate) fn has_slot(&self) -> bool {
        matches!(self.kind(), Kind::Entity(_) | Kind::Collection(_))
    }

    pub fn object(&self) -> Option<&ObjectShape> {
        match self.kind() {
            Kind::Object(object) => Some(object),
            Kind::Entity(entity) => Some(&entity.object),
            _ => None,
        }
    }

    /// The type's name without module paths, which would make table names unstable.
    pub fn name(&self) -> String {
        self.type_name
            .split_inclusive(|c: char| "<>,()[]; ".contains(c))
            .map(|part| part.rsplit("::").next().unwrap_or(part))
            .collect()
    }

    /// The item name in a collection's identity. An entity's is its table's, so that types of one
    /// table share their collections.
    pub fn item_name(&'static self) -> String {
        let target = self.target();
        let table = target.entity().map(EntityShape::table_name);
        table.map_or_else(|| target.name(), str::to_owned)
    }

    /// Whether text of this type needs no normalizing at all.
    #[inline]
    pub fn is_plain(&'static self) -> bool {
        !self.contents().relations
    }

    pub fn holds_collections(&'static self) -> bool {
        self.contents().collections
    }

    /// The arguments on which values of this type depend.
    #[inline]
    pub(crate) fn lenses(&'static self) -> &'static [&'static str] {
        &self.contents().lenses
    }

    #[inline]
    fn contents(&'static self) -> &'static Contents {
        self.contents.get_or_init(|| self.find_contents())
    }

    #[cold]
    fn find_contents(&'static self) -> Contents {
        let mut contents = Contents::default();
        let mut seen = HashSet::default();
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            if !seen.insert(node.index) {
                continue;
            }
            match node.kind() {
                Kind::Plain(_) | Kind::Scalar => {}
                Kind::Same(inner)
                | Kind::Optional(inner)
                | Kind::List(inner)
                | Kind::Map(inner)
                | Kind::Link(inner) => pending.push(inner),
                Kind::Tuple(items) => pending.extend(items),
                Kind::Object(object) => pending.extend(object.nodes()),
                Kind::Variants(variants) => pending.extend(variants.nodes()),
                Kind::Entity(entity) => {
                    contents.relations = true;
                    contents.lenses.extend(entity.lens_argument());
                    pending.extend(entity.object.nodes());
                }
                Kind::Collection(collection) => {
                    (contents.relations, contents.collections) = (true, true);
                    pending.push(collection.item);
                }
                Kind::Lazy(..) | Kind::Id(_) => contents.relations = true,
            }
        }
        contents.lenses.sort_unstable();
        contents.lenses.dedup();
        contents
    }

    /// Runs serde over `text`, whose markers must index the children lent to `handoff::with`.
    #[inline]
    pub(crate) fn decode(&self, text: &str, key: Option<&Key>) -> Result<Value, DecodeError> {
        match self.decode {
            Some(decode) => json::decode_with(text, |decoder| decode(decoder, key)),
            None => Err(DecodeError::new(format_args!(
                "`{}` describes an entity or a collection, so it must implement `Model`, not `Schema`",
                self.name()
            ))),
        }
    }

    /// Decodes the value at `start`, if it is valid, and gives a cursor past it.
    #[inline]
    pub(crate) fn decode_next<'a>(
        &self,
        start: &Scanner<'a>,
        key: &Key,
    ) -> Option<(Value, Scanner<'a>)> {
        let decode = self.decode?;
        json::decode_next(start, |decoder| decode(decoder, Some(key)))
    }

    /// Whether `text` decodes. A node without a decoder accepts anything.
    pub(crate) fn accepts(&self, text: &str) -> bool {
        self.decode.is_none() || self.decode(text, None).is_ok()
    }
}
