use super::{EntityShape, ObjectShape};

/// The names by which arguments find an entity's records, for checks at compile time.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Lookups {
    /// Unknown for a key function and for a union. A singleton's is empty.
    key: Option<&'static [&'static str]>,
    indexes: &'static [&'static str],
}

impl Lookups {
    /// The lookups of a type whose key fields are not known.
    pub const fn unkeyed(indexes: &'static [&'static str]) -> Self {
        Self { key: None, indexes }
    }

    /// The lookups of an entity that is keyed by these fields.
    pub const fn new(key: &'static [&'static str], indexes: &'static [&'static str]) -> Self {
        Self {
            key: Some(key),
            indexes,
        }
    }

    /// The shape of an entity with these fields, and with this key and these indexes.
    pub fn entity(self, object: ObjectShape) -> EntityShape {
        EntityShape::new(object)
            .pk(self.key.unwrap_or(&["id"]))
            .indexes(self.indexes)
    }

    /// Whether `name` alone makes the key.
    pub const fn is_the_key(self, name: &str) -> bool {
        match self.key {
            Some(key) => key.len() == 1 && contains(key, name),
            None => true,
        }
    }

    /// Whether a lookup by the arguments `names` finds the record that `subject` names.
    ///
    /// Given a user's `id` and a post's `slug`, a lookup by `id` would find the wrong post.
    pub const fn can_find(self, subject: &str, names: &[&str]) -> bool {
        let Some(key) = self.key else {
            return true;
        };
        let mut given = 0;
        while given < key.len() && contains(names, key[given]) {
            given += 1;
        }
        key.is_empty()
            || contains(key, subject)
            || (given < key.len() && contains(self.indexes, subject))
    }
}

const fn contains(names: &[&str], name: &str) -> bool {
    const fn equal(left: &[u8], right: &[u8]) -> bool {
        match (left, right) {
            ([a, left @ ..], [b, right @ ..]) => *a == *b && equal(left, right),
            _ => left.len() == right.len(),
        }
    }
    match names {
        [] => false,
        [first, rest @ ..] => equal(first.as_bytes(), name.as_bytes()) || contains(rest, name),
    }
}
