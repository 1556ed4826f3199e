use super::{EntityShape, Node, ObjectShape, Schema, Value, VariantsShape};

/// What the store knows of a type: the form of its JSON, and where the entities sit in it.
pub struct Shape(pub(crate) Kind);

#[doc(hidden)]
pub enum Kind {
    Plain(Hint),
    /// A transparent wrapper, such as `Box`, whose JSON is that of its content.
    Same(&'static Node),
    Optional(&'static Node),
    List(&'static Node),
    Tuple(Vec<&'static Node>),
    Map(&'static Node),
    Object(ObjectShape),
    Entity(Box<EntityShape>),
    Variants(VariantsShape),
    Link(&'static Node),
    Lazy(Container, &'static Node),
    Id(&'static Node),
    Scalar,
    Collection(CollectionShape),
}

/// The kind of a value without entities, which helps to choose a union's member.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Hint {
    Any,
    Null,
    Bool,
    Text,
    Number,
    /// A number that is written back as it came.
    ExactNumber,
    Integer {
        max: u64,
    },
    /// Constants, each as JSON.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Container {
    One,
    List,
    Map,
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct CollectionShape {
    pub item: &'static Node,
    pub is_map: bool,
    /// Builds the typed collection from its names (none for a list) and items.
    pub(crate) assemble: fn(Vec<String>, Vec<Value>) -> Value,
    /// Whether a typed collection has these names, and pointer-equal items.
    pub(crate) consists_of: fn(&Value, &[String], &[Value]) -> bool,
}

impl Shape {
    /// Any JSON, with no entities in it.
    pub fn any() -> Self {
        Self(Kind::Plain(Hint::Any))
    }

    /// One of some constants, each written as JSON: `&["\"sold\"", "-1"]`.
    pub fn choice(constants: &'static [&'static str]) -> Self {
        Self(Kind::Plain(Hint::Choice(constants)))
    }

    /// The same JSON as `T`.
    pub fn of<T: Schema>() -> Self {
        Self(Kind::Same(Node::nested::<T>()))
    }

    /// A `T` or null. It becomes null when an entity that it needs is deleted.
    pub fn optional<T: Schema>() -> Self {
        Self(Kind::Optional(Node::nested::<T>()))
    }

    /// An array. An item is left out when an entity that it needs is deleted.
    pub fn list<T: Schema>() -> Self {
        Self(Kind::List(Node::nested::<T>()))
    }

    /// An object with any names. An entry is left out when an entity that it needs is deleted.
    pub fn map<T: Schema>() -> Self {
        Self(Kind::Map(Node::nested::<T>()))
    }

    /// An array with one shape for each position.
    pub fn tuple(items: impl IntoIterator<Item = Shape>) -> Self {
        Self(Kind::Tuple(items.into_iter().map(Node::unnamed).collect()))
    }

    /// An object with known fields.
    pub fn object(object: ObjectShape) -> Self {
        Self(Kind::Object(object))
    }

    /// An object that is stored in a table, under its primary key.
    pub fn entity(entity: EntityShape) -> Self {
        Self(Kind::Entity(Box::new(entity)))
    }

    /// One of several shapes.
    pub fn variants(variants: VariantsShape) -> Self {
        Self(Kind::Variants(variants))
    }
}

crate::opaque_debug!(Shape);
