//! The key of the collection in a list endpoint's output.

use std::fmt;
use std::hash::{Hash, Hasher};

use normkit_store::Query;

use crate::schema::{CollectionRules, Fields, Model};
use crate::store::{Kind, Node};

/// Names the stored collection of a list endpoint. `C` is its type, such as `Collection<Todo>`.
///
/// Get it from [`Endpoint::collection_key`](crate::Endpoint::collection_key). Two keys are equal if
/// they name one collection. It holds no credential.
#[derive(Clone)]
pub struct CollectionKey<C> {
    query: Query<C>,
    text: String,
}

impl<C: Model> CollectionKey<C> {
    pub(crate) fn new(output: &'static Node, arguments: Fields, rules: &CollectionRules) -> Self {
        let mut found = collections_in(output).into_iter();
        let own = found.find(|found| found.node.name() == Node::of::<C>().name());
        let own = own.and_then(|own| own.rules).map(|own| own().within(rules));
        let rules = own.unwrap_or_else(|| rules.clone());
        let name = rules.name.as_deref().unwrap_or_default();
        Self {
            text: [name, &rules.key_for(&arguments)].concat(),
            query: Query::new().with_fields(arguments).collection(rules),
        }
    }

    /// The query by which the collection is read, watched and edited, without a request.
    pub fn query(&self) -> Query<C> {
        self.query.clone()
    }
}

/// A collection in an output, outside any entity.
pub(super) struct FoundCollection {
    node: &'static Node,
    pub(super) item: &'static Node,
    pub(super) is_map: bool,
    /// Those of the nearest field around it that has any.
    rules: Option<fn() -> CollectionRules>,
    /// Its envelope has other fields, such as a count.
    pub(super) has_siblings: bool,
}

/// The type of the items of an output's first collection.
pub(crate) fn item_of(output: &'static Node) -> Option<&'static Node> {
    collections_in(output).first().map(|found| found.item)
}

pub(super) fn collections_in(output: &'static Node) -> Vec<FoundCollection> {
    let (mut found, mut seen) = (Vec::new(), Vec::<&Node>::new());
    let mut pending = vec![(output, None, false)];
    while let Some((node, rules, has_siblings)) = pending.pop() {
        for &node in node.alternatives() {
            match node.kind() {
                // An envelope may hold itself.
                _ if seen.iter().any(|other| other.is(node)) => continue,
                Kind::Collection(collection) => found.push(FoundCollection {
                    node,
                    item: collection.item,
                    is_map: collection.is_map,
                    rules,
                    has_siblings,
                }),
                Kind::Object(envelope) => {
                    pending.extend(envelope.relations().iter().map(|field| {
                        let has_siblings = has_siblings || envelope.fields().len() > 1;
                        (field.node, field.rules.or(rules), has_siblings)
                    }))
                }
                Kind::List(inner) | Kind::Map(inner) => pending.push((inner, rules, true)),
                Kind::Tuple(parts) => pending.extend(parts.iter().map(|part| (*part, rules, true))),
                _ => {}
            }
            seen.push(node);
        }
    }
    found
}

impl<C> PartialEq for CollectionKey<C> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl<C> Eq for CollectionKey<C> {}

impl<C> Hash for CollectionKey<C> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl<C> fmt::Display for CollectionKey<C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl<C> fmt::Debug for CollectionKey<C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "CollectionKey({self})")
    }
}
