//! Descriptions of fields. They are all `Copy`, so an expansion needs no code to drop them.

use serde::de::IgnoredAny;

use crate::schema::{CollectionRules, Field, Kind, Model, Node, ObjectShape, Schema, Shape};

/// The type of a field.
#[derive(Clone, Copy)]
pub struct Part(fn() -> &'static Node);

/// A field of an object.
#[derive(Clone, Copy)]
pub struct Member {
    field: Field,
    is_flattened: bool,
    aliases: &'static [&'static str],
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

    /// An ordinary field.
    pub fn named(self, name: &'static str) -> Member {
        Member {
            field: Field::new(name, self.0()),
            is_flattened: false,
            aliases: &[],
        }
    }

    /// A field that may be absent.
    pub fn defaulted(self, name: &'static str) -> Member {
        let mut member = self.named(name);
        member.field.has_default = true;
        member
    }

    /// A field with `#[serde(flatten)]`.
    pub fn flattened(self) -> Member {
        Member {
            is_flattened: true,
            ..self.named("")
        }
    }
}

impl Member {
    /// Sets the field's other names.
    pub fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Sets the rules of the field's collection.
    pub fn collection(mut self, rules: fn() -> CollectionRules) -> Self {
        self.field.rules = Some(rules);
        self
    }
}

/// The object with these fields.
pub fn object(members: &[Member]) -> ObjectShape {
    members.iter().fold(ObjectShape::new(), |object, member| {
        if member.is_flattened {
            return object.flatten_node(member.field.node);
        }
        let aliases = member.aliases.iter().copied();
        aliases.fold(object.push(member.field), ObjectShape::alias)
    })
}
