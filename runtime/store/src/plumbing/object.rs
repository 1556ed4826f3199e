//! Descriptions of fields. They are all `Copy`, so an expansion needs no code to drop them.

use serde::de::IgnoredAny;

use crate::schema::{CollectionRules, Kind, Model, Node, ObjectShape, Schema, Shape};

/// The type of a field.
#[derive(Clone, Copy)]
pub struct Part(fn() -> &'static Node);

/// A field of an object.
#[derive(Clone, Copy)]
pub struct Member {
    part: Part,
    /// A flattened field has none.
    name: Option<&'static str>,
    has_default: bool,
    aliases: &'static [&'static str],
    rules: Option<fn() -> CollectionRules>,
}

/// A type that describes itself.
pub fn part<T: Schema>() -> Part {
    Part(Node::nested::<T>)
}

/// A type whose fields an entity takes as its own.
pub fn inherited<T: Model>() -> Part {
    Part(Node::of::<T>)
}

/// A type that the store does not look into.
pub fn inline(is_optional: bool) -> Part {
    if is_optional {
        part::<Option<IgnoredAny>>()
    } else {
        part::<IgnoredAny>()
    }
}

impl Part {
    /// The shape of a wrapper around this type.
    pub fn shape(self) -> Shape {
        Shape(Kind::Same(self.0()))
    }

    /// A field whose own fields stand in its place.
    pub fn flattened(self) -> Member {
        Member {
            part: self,
            name: None,
            has_default: false,
            aliases: &[],
            rules: None,
        }
    }

    /// An ordinary field.
    pub fn named(self, name: &'static str) -> Member {
        Member {
            name: Some(name),
            ..self.flattened()
        }
    }

    /// A field that may be absent.
    pub fn defaulted(self, name: &'static str) -> Member {
        Member {
            has_default: true,
            ..self.named(name)
        }
    }
}

impl Member {
    /// Sets the field's other names.
    pub fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Sets the rules of the field's collection.
    pub fn collection(self, rules: fn() -> CollectionRules) -> Self {
        Self {
            rules: Some(rules),
            ..self
        }
    }

    fn add_to(&self, mut object: ObjectShape) -> ObjectShape {
        let node = self.part.0();
        let Some(name) = self.name else {
            return object.flatten_node(node);
        };
        object = object.push(name, node);
        if self.has_default {
            object = object.defaulted();
        }
        if let Some(rules) = self.rules {
            object = object.collection(rules);
        }
        self.aliases
            .iter()
            .copied()
            .fold(object, ObjectShape::alias)
    }
}

/// The object with these fields.
pub fn object(members: &[Member]) -> ObjectShape {
    let add = |object, member: &Member| member.add_to(object);
    members.iter().fold(ObjectShape::new(), add)
}
