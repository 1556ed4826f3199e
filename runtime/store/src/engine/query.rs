use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::Serialize;

use super::View;
use crate::json;
use crate::schema::relation::{Collection, Id, Lazy, LazyTarget, NewId, Ref, SavedId, Targets};
use crate::schema::{CollectionRules, Entity, Fields, Key, Model, Node, Schema, Shape, Value};

/// A lookup in the store that gives a `T` and never makes a request.
///
/// It ignores expiry, errors and invalidation. Run it with [`Store::query`](crate::Store::query),
/// or follow it with [`Store::subscribe`](crate::Store::subscribe) or a client's `watch`.
#[must_use]
pub struct Query<T>(pub(crate) Lookup, PhantomData<fn() -> T>);

/// A `Query` without its type.
#[derive(Clone)]
#[doc(hidden)]
pub struct Lookup {
    pub(crate) node: &'static Node,
    pub(crate) arguments: Fields,
    pub(crate) rules: CollectionRules,
    pub(super) by: By,
}

pub(super) type Compute = Arc<dyn Fn(&mut View<'_>) -> Option<Value> + Send + Sync>;

#[derive(Clone)]
pub(super) enum By {
    Arguments,
    Key(Option<Key>),
    /// Holds the type to write as: a plain list, since a whole table is not a stored collection.
    All(&'static Node),
    Targets(Targets),
    /// The key tells functions and their arguments apart; without one nothing is remembered.
    Computed(Option<String>, Compute),
}

impl<T> Query<T> {
    fn by(node: &'static Node, by: By) -> Self {
        let lookup = Lookup {
            node,
            arguments: Fields::new(),
            rules: CollectionRules::new(),
            by,
        };
        Self(lookup, PhantomData)
    }

    /// Adds an argument: a key or an indexed field, a collection's filter, a scope or a lens.
    pub fn with<V: Serialize + ?Sized>(mut self, name: &str, value: &V) -> Self {
        self.0.arguments.set(name, value);
        self
    }

    /// Adds each field of a struct or map as an argument.
    pub fn with_all<V: Serialize + ?Sized>(mut self, values: &V) -> Self {
        self.0.arguments = self.0.arguments.overlaid(&Fields::of(values));
        self
    }

    /// Sets the rules by which a collection was stored.
    pub fn collection(mut self, rules: CollectionRules) -> Self {
        self.0.rules = rules;
        self
    }

    #[doc(hidden)]
    pub fn with_fields(mut self, arguments: Fields) -> Self {
        self.0.arguments = arguments;
        self
    }

    #[doc(hidden)]
    pub fn into_lookup(self) -> Lookup {
        self.0
    }
}

impl<T: Model> Query<T> {
    /// Finds a `T` by the arguments given to [`with`](Self::with): an entity by its key or an
    /// index, a collection by its key, a union by its tag or else member by member.
    pub fn new() -> Self {
        Self::by(Node::of::<T>(), By::Arguments)
    }
}

impl<T: Model> Default for Query<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Entity> Query<T> {
    /// The entity with this primary key: a string, a number, an [`Id`], or a tuple for several fields.
    pub fn by_key<K: Serialize + ?Sized>(key: &K) -> Self {
        Self::by(Node::of::<T>(), By::Key(Key::of(key)))
    }

    /// The record that `record` is a version of, under the scope in which it was read.
    ///
    /// One that is not from a store is found by its [`pk`](Entity::pk).
    pub fn of(record: &Ref<T>) -> Self {
        let (node, key) = (Node::of::<T>(), Ref::key(record));
        let scope = node.entity().zip(key.as_ref());
        let scope = scope.map(|(entity, key)| entity.scope_arguments(key));
        Self::by(node, By::Key(key)).with_fields(scope.unwrap_or_default())
    }

    /// Every record of the table, by key. It has no value until the table has been written.
    pub fn all() -> Query<Collection<T>> {
        let written_as = Node::of::<Vec<Ref<T>>>();
        Query::by(Node::of::<Collection<T>>(), By::All(written_as))
    }
}

impl<T: Send + Sync + 'static> Query<T> {
    /// A function of other queries, run again only after something that it read has changed.
    ///
    /// The function must be pure, and takes all that it needs from `arguments`: a closure that
    /// captures anything does not compile.
    pub fn computed<A, F>(arguments: A, function: F) -> Self
    where
        A: Serialize + Send + Sync + 'static,
        F: Fn(&mut View<'_>, &A) -> Option<T> + Send + Sync + 'static,
    {
        const {
            assert!(
                size_of::<F>() == 0,
                "a computed query's function cannot capture; pass values as its arguments"
            );
        }
        let key = json::to_text(&arguments)
            .ok()
            .map(|text| format!("{:?} {text}", TypeId::of::<(A, F)>()));
        let compute: Compute =
            Arc::new(move |view| Some(Ref::erase(Ref::new(function(view, &arguments)?))));
        Self::by(Node::nested::<Computed>(), By::Computed(key, compute))
    }
}

/// The type under which computed values are remembered.
struct Computed;

impl Schema for Computed {
    fn shape() -> Shape {
        Shape::any()
    }
}

impl<S: LazyTarget> Lazy<S> {
    /// The query that reads the targets. Those that are not in the store are left out.
    pub fn query(&self) -> Query<S::Resolved> {
        Query::by(Node::of::<S::Resolved>(), By::Targets(self.0.clone()))
    }
}

macro_rules! id_queries {
    ($($name:ident)*) => {$(
        impl<T: Entity> $name<T> {
            /// The query that reads this record.
            pub fn query(&self) -> Query<T> {
                Query::by_key(self.key())
            }
        }
    )*};
}

id_queries!(Id NewId SavedId);

impl<T> Clone for Query<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> fmt::Debug for Query<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.describe())
    }
}

#[doc(hidden)]
impl Lookup {
    /// The type that a value written through this lookup is stored as.
    pub(super) fn written_as(&self) -> &'static Node {
        match self.by {
            By::All(list) => list,
            _ => self.node,
        }
    }

    /// Whether both are sure to find the same value.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_same_target = match (&self.by, &other.by) {
            (By::Arguments, By::Arguments) | (By::All(_), By::All(_)) => true,
            (By::Key(own), By::Key(other)) => own == other,
            (By::Targets(own), By::Targets(other)) => {
                let mut pairs = own.rows.iter().zip(&*other.rows);
                own == other && pairs.all(|(own, other)| own.key.scope() == other.key.scope())
            }
            (By::Computed(Some(own), _), By::Computed(Some(other), _)) => own == other,
            _ => false,
        };
        is_same_target
            && self.node.is(other.node)
            && self.arguments == other.arguments
            && self.rules.name == other.rules.name
    }

    /// A name for logs and tools.
    pub fn describe(&self) -> String {
        let name = self.node.name();
        match &self.by {
            By::Arguments => format!("{name} by {:?}", self.arguments),
            By::Key(Some(key)) => format!("{name} {}", key.as_str()),
            By::Key(None) => format!("{name} without a key"),
            By::All(_) => format!("all of {name}"),
            By::Targets(targets) => format!("{name} of {} keys", targets.rows.len()),
            By::Computed(..) => "a computed query".to_owned(),
        }
    }
}
