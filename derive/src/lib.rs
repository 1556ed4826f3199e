//! Derive macros for `normkit` and `normkit-store`, which re-export them. `docs/derives.md` lists every attribute.
//!
//! Each derive reads its attributes, checks them, and expands to calls of the runtime. After a
//! mistake it still expands what it understood, so that the mistake gives one error and no more.

mod choice;
mod endpoint;
mod entity;
mod errors;
mod object;
mod parse;
mod resource;
mod schema;
mod shape;
mod target;
mod union;

use proc_macro::TokenStream;
use syn::DeriveInput;

use crate::errors::Errors;

/// Makes a struct a record of which the store keeps one copy. Derive `Deserialize` beside it.
///
/// The key is the `id` field, unless `#[entity(pk)]` marks others. Another entity is nested as a
/// `Ref`, `Link` or `Lazy`. The struct gains `Entity::pk`, and queries: `all()`, and `by_` each key or index.
///
/// On the struct, `#[entity(..)]` takes `table`, `pk`, `pk_with`, `singleton`, `index`, `scope`,
/// `viewpoint`, `within_parent`, `lens`, `cell_of`, `max_depth`, `replace`, `patch`, `queries` and
/// the hooks `process`, `validate`, `accept`, `is_older` and `merge`. On a field it takes `pk`,
/// `index`, `version`, `inline` and `collection`.
#[proc_macro_derive(Entity, attributes(entity, serde))]
pub fn entity(input: TokenStream) -> TokenStream {
    derive(input, entity::expand)
}

/// Lets a struct or enum that is no entity be an output, or be nested in an entity or an output.
///
/// It follows serde's attributes. `#[schema(inline)]` hides a field, a variant or the whole type
/// from the store, and `#[schema(collection = rules)]` sets the rules of a field's collection.
#[proc_macro_derive(Schema, attributes(schema, serde))]
pub fn schema(input: TokenStream) -> TokenStream {
    derive(input, schema::expand)
}

/// Implements serde's traits for a plain struct, in a fraction of the compile time of serde's derives.
///
/// Generated clients use it, beside `Entity` or `Schema`. Of serde's attributes it follows
/// `rename_all`, `rename`, `default`, `skip_serializing_if` and
/// `deserialize_with = "normkit::null_as_empty"`; any other is an error. It reads only objects,
/// never arrays.
#[proc_macro_derive(Object, attributes(object, serde))]
pub fn object(input: TokenStream) -> TokenStream {
    derive(input, object::expand)
}

/// Implements `Schema` and serde's traits for an enum whose variants each hold one type.
///
/// The member is chosen by a field (`#[union(tag = "kind")]`), by a function
/// (`#[union(tag_with = function)]`), or else by which loses the least. A variant takes
/// `#[union(value = "tag")]`, or `#[union(other)]` to keep what fits no other.
#[proc_macro_derive(Union, attributes(union, serde))]
pub fn union(input: TokenStream) -> TokenStream {
    derive(input, union::expand)
}

/// Implements `Schema`, serde's traits, `Display` and `FromStr` for an enum of constants.
///
/// A variant takes its value, as in `#[choice("sold")]` or `#[choice(-1)]`. One variant such as
/// `#[choice(other)] Other(String)` keeps the values that are not listed.
#[proc_macro_derive(Choice, attributes(choice, serde))]
pub fn choice(input: TokenStream) -> TokenStream {
    derive(input, choice::expand)
}

/// Makes a struct an endpoint, whose fields are the call's arguments.
///
/// `#[endpoint(get = "/users/:id", output = User)]` gives the method, the path and the response.
/// It also takes `post`, `put`, `patch`, `delete`, `method` with `path`, `error`, `read`, `write`,
/// `infer`, `collection`, `configure` and `rename_all`. A field goes in the path if that names it,
/// and else after `?`, unless it is marked `header`, `body`, `flatten` or `skip`.
#[proc_macro_derive(Endpoint, attributes(endpoint, serde))]
pub fn endpoint(input: TokenStream) -> TokenStream {
    derive(input, endpoint::expand)
}

/// Gives a struct the endpoints of a REST resource: `get`, `list`, `create`, `unshift`,
/// `update`, `partial_update`, `move_item` and `delete`.
///
/// `#[resource(path = "/todos/:id", entity = Todo)]` gives the path of one record. It also takes
/// `list_path`, `new`, `update`, `filter`, `list`, `item`, `error`, `map`, `collection`,
/// `delete_many`, `remove`, `no_content`, `optimistic`, `infer`, `skip`, `only`, `configure` and
/// `rename_all`. The struct's fields declare the types of the path's parameters, and the list's filters.
#[proc_macro_derive(Resource, attributes(resource, serde))]
pub fn resource(input: TokenStream) -> TokenStream {
    derive(input, resource::expand)
}

fn derive(
    input: TokenStream,
    expand: fn(&DeriveInput, &mut Errors) -> proc_macro2::TokenStream,
) -> TokenStream {
    let input = syn::parse_macro_input!(input as DeriveInput);
    let mut errors = Errors::default();
    let mut tokens = expand(&input, &mut errors);
    tokens.extend(errors.into_tokens());
    tokens.into()
}
