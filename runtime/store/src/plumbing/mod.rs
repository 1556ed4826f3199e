//! What the derives' expansions call. It is no part of the public API.

mod choice;
mod entity;
mod key;
mod object;
mod probe;
mod properties;
mod tag;
mod union;

pub use choice::{
    Choice, Closed, deserialize_choice, display_choice, parse_choice, serialize_choice,
};
pub use entity::{Changes, KeyedBy, Written, is_older, validate};
pub use key::{KeyFields, key_field};
pub use object::{Member, Part, inherited, inline, object, part};
pub use probe::probe;
pub use properties::{
    Properties, Reader, Sink, deserialize_object, filled, serialize_object, slot,
};
pub use serde;
pub use tag::serialize_tagged;
pub use union::{UnionMember, decode_member, deserialize_union, member, no_member, union};

pub use crate::schema::lookups::Lookups;
