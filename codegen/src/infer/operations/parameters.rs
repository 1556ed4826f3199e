//! What each parameter does to the answer.

use super::Context;
use crate::config::{ParameterRole, unknown};
use crate::diagnostic::Error;
use crate::infer::shapes::{self, Class};
use crate::infer::words::{self, flat, has_word, is_among};
use crate::model::{Field, Model, Parameter, Place, Scalar, Shape, Type, TypeId, spelling};

pub(super) const PAGE_NUMBERS: &[&str] = &[
    "page",
    "pagenumber",
    "pageno",
    "pagenum",
    "pageindex",
    "currentpage",
    "pagepage",
];
pub(super) const OFFSETS: &[&str] = &[
    "offset",
    "skip",
    "start",
    "startindex",
    "startat",
    "pageoffset",
    "firstresult",
];
pub(super) const CURSORS: &[&str] = &[
    "cursor",
    "pagetoken",
    "nexttoken",
    "nextpagetoken",
    "continuationtoken",
    "continuation",
    "continue",
    "marker",
    "startingafter",
    "pageafter",
    "pagecursor",
    "nextcursor",
    "startcursor",
    "paginationtoken",
    "skiptoken",
    "afterid",
    "nextpage",
    "next",
    "nextmarker",
    "paginationkey",
];
pub(super) const SIZES: &[&str] = &[
    "limit",
    "perpage",
    "pagesize",
    "maxresults",
    "top",
    "take",
    "maxitems",
    "pagelimit",
    "pagelen",
    "numresults",
    "resultsperpage",
    "itemsperpage",
    "hitsperpage",
    "maxpagesize",
    "maxrecords",
    "size",
    "count",
    "rows",
    "first",
    "max",
];
const BACKWARDS: &[&str] = &["endingbefore", "beforeid", "pagebefore", "previoustoken"];
const SORTS: &[&str] = &[
    "sort",
    "sortby",
    "order",
    "orderby",
    "ordering",
    "sorting",
    "sortfield",
    "sortkey",
    "sortcolumn",
    "sorton",
    "direction",
    "dir",
    "sortorder",
    "sortdirection",
    "sortdir",
    "orderdirection",
    "desc",
    "descending",
    "ascending",
    "reverse",
];
/// These change nothing that the store keeps.
const HARMLESS: &[&str] = &[
    "pretty",
    "prettyprint",
    "optpretty",
    "callback",
    "jsonp",
    "apiversion",
    "alt",
    "key",
    "apikey",
    "accesstoken",
    "oauthtoken",
    "quotauser",
    "userip",
    "xgafv",
    "uploadtype",
    "uploadprotocol",
    "timeout",
    "timeoutseconds",
    "format",
    "requestid",
    "nocache",
];
/// A parameter with one of these words changes the values, or which of them come.
const LENS_WORDS: &[&str] = &[
    "fields",
    "fieldset",
    "fieldmask",
    "expand",
    "expansions",
    "embed",
    "populate",
    "projection",
    "locale",
    "lang",
    "language",
    "timezone",
    "tz",
    "dryrun",
    "verbose",
    "brief",
];
const LENSES: &[&str] = &[
    "select",
    "include",
    "includes",
    "exclude",
    "omit",
    "view",
    "detail",
    "details",
    "full",
    "simple",
    "minimal",
    "depth",
    "currency",
    "market",
    "units",
    "asof",
    "dryrun",
    "validateonly",
    "prefer",
    "responsebehavior",
    "with",
    "properties",
    "attributes",
    "columns",
    "part",
    "readmask",
];
/// States in which a server tends to leave a record out of its lists.
pub(super) const HIDDEN_STATES: &[&str] = &[
    "archived",
    "deleted",
    "trashed",
    "hidden",
    "draft",
    "published",
    "expired",
    "disabled",
    "inactive",
    "closed",
    "removed",
];

/// Whether its name says that it changes the values in the response.
pub(super) fn is_lens(parameter: &Parameter) -> bool {
    let parts = spelling::words(&parameter.wire);
    let adds_fields = parts.len() > 1
        && matches!(parts[0].as_str(), "include" | "with" | "exclude" | "show")
        && !has_word(&parameter.wire, HIDDEN_STATES);
    let names_lens = parts
        .last()
        .is_some_and(|word| LENS_WORDS.contains(&word.as_str()))
        || parts[0] == "fields";
    matches!(parameter.place, Place::Query | Place::Header)
        && parameter.wire != "Content-Language"
        && (names_lens || is_among(&parameter.wire, LENSES) || adds_fields)
}

pub(super) fn is_harmless(parameter: &Parameter) -> bool {
    parameter.place != Place::Query || is_among(&parameter.wire, HARMLESS)
}

/// `_token`, but not the `token` that is a credential.
pub(super) fn is_cursor(parameter: &Parameter) -> bool {
    let is_described = || {
        says(
            parameter,
            &[
                "pagination",
                "next page",
                "cursor",
                "continuation",
                "paging",
            ],
        )
    };
    is_among(&parameter.wire, CURSORS)
        || parameter.wire == "_token"
        || (is_among(
            &parameter.wire,
            &["token", "after", "from", "start", "since"],
        ) && is_described())
}

pub(super) fn says(parameter: &Parameter, phrases: &[&str]) -> bool {
    let text = parameter
        .docs
        .description
        .as_deref()
        .unwrap_or_default()
        .to_lowercase();
    phrases.iter().any(|phrase| text.contains(phrase))
}

impl Context<'_> {
    /// The role that the user gave a parameter, with its field if it is a filter.
    pub fn given_role(
        &self,
        index: usize,
        parameter: &Parameter,
        item: Option<TypeId>,
    ) -> Result<Option<(ParameterRole, String)>, Error> {
        let Some(own) = self
            .overrides
            .operation(index)
            .parameters
            .get(&parameter.wire)
        else {
            return Ok(None);
        };
        let Some(role) = own
            .role
            .or(own.field.as_ref().map(|_| ParameterRole::Filter))
        else {
            return Ok(None);
        };
        if role != ParameterRole::Filter {
            return Ok(Some((role, String::new())));
        }
        let inferred = || filtered_field(self.model, item?, parameter);
        let field = own
            .field
            .clone()
            .or_else(inferred)
            .unwrap_or_else(|| parameter.wire.clone());
        if item.is_some_and(|item| {
            shapes::field_at(self.model, item, &field).is_some() || is_open(self.model, item)
        }) {
            return Ok(Some((role, field)));
        }
        let known = item
            .into_iter()
            .flat_map(|item| shapes::fields(self.model, item))
            .map(|field| field.wire.as_str());
        let message = format!(
            "`{}` cannot filter, since the operation lists no entity with a property `{field}`",
            parameter.wire
        );
        Err(self.overrides.operations[&index].blame(unknown(message, &field, known)))
    }
}

fn is_open(model: &Model, item: TypeId) -> bool {
    model[item]
        .as_struct()
        .is_some_and(|shape| shape.rest.is_some())
}

/// The role of a query parameter of a list of `item`, with its field if it is a filter.
pub(super) fn in_list(
    model: &Model,
    item: TypeId,
    parameter: &Parameter,
) -> (ParameterRole, String) {
    let name = &parameter.wire;
    let field = filtered_field(model, item, parameter);
    let is_own_field = field.is_some()
        && is_among(
            name,
            &[
                "size",
                "count",
                "start",
                "order",
                "direction",
                "key",
                "format",
                "rows",
                "top",
                "max",
                "first",
            ],
        );
    let is_page = [PAGE_NUMBERS, OFFSETS, SIZES, BACKWARDS]
        .iter()
        .any(|names| is_among(name, names))
        || is_cursor(parameter);
    let is_date = matches!(parameter.ty, Type::Scalar(Scalar::Date | Scalar::DateTime));
    let role = match () {
        () if is_lens(parameter) => ParameterRole::Lens,
        // It may be either, and both are covered by asking again.
        () if is_own_field || is_date => ParameterRole::Search,
        () if is_page => ParameterRole::Page,
        () if is_among(name, SORTS) => ParameterRole::Sort,
        () if field.is_some() => ParameterRole::Filter,
        () if is_harmless(parameter) => ParameterRole::Display,
        // Nothing is known of such records, not even that a sync's tombstones are none of them.
        () if is_open(model, item) && shapes::fields(model, item).len() < 5 => ParameterRole::Lens,
        () => ParameterRole::Search,
    };
    (
        role,
        field
            .filter(|_| role == ParameterRole::Filter)
            .unwrap_or_default(),
    )
}

/// The field that a parameter must equal.
fn filtered_field(model: &Model, item: TypeId, parameter: &Parameter) -> Option<String> {
    const INEXACT: &[&str] = &[
        "contain",
        "partial",
        "search",
        "substring",
        "prefix",
        "regex",
        "wildcard",
        "starts with",
        "similar",
        "fuzzy",
        "at least",
        "at most",
        "minimum",
        "maximum",
        "greater",
        "less than",
        "after",
        "before",
        "since",
        "exclude",
        "descendant",
    ];
    let wanted_type = shapes::list_item(&parameter.ty).unwrap_or(&parameter.ty);
    let class = shapes::class(model, wanted_type).filter(|class| *class != Class::Float)?;
    let name = flat(&parameter.wire);
    let name = name
        .strip_prefix("filter")
        .filter(|rest| !rest.is_empty())
        .unwrap_or(&name);
    let single = if parameter.ty == *wanted_type {
        name.to_owned()
    } else {
        words::singular(name)
    };
    if says(parameter, INEXACT) {
        return None;
    }
    let block = shapes::fields(model, item)
        .iter()
        .find(|field| field.wire == "attributes");
    let inner = block
        .and_then(|block| block.ty.non_null().id())
        .map_or(&[][..], |id| shapes::fields(model, id));
    let own = shapes::fields(model, item).iter().map(|field| ("", field));
    let start = |field: &Field| {
        field
            .wire
            .bytes()
            .find(u8::is_ascii_alphanumeric)
            .map(|byte| byte.to_ascii_lowercase())
    };
    let may_match =
        |(_, field): &(&str, &Field)| !field.wire.is_ascii() || start(field) == name.bytes().next();
    let candidates: Vec<_> = own
        .chain(inner.iter().map(|field| ("attributes.", field)))
        .filter(may_match)
        .map(|(start, field)| (start, flat(&field.wire), field))
        .collect();
    let value_class = |field: &Field| {
        let ty = shapes::list_item(&field.ty).unwrap_or(field.ty.non_null());
        shapes::class(model, ty)
            .filter(|_| !matches!(ty, Type::Scalar(Scalar::Date | Scalar::DateTime)))
    };
    let path = |(start, own, field): &(&str, String, &Field)| {
        let is_named = own == name
            || *own == single
            || (shapes::list_item(&field.ty).is_some() && words::singular(own) == single);
        let is_reference = single.strip_suffix("id") == Some(own.as_str())
            || own.strip_suffix("id") == Some(single.as_str());
        match value_class(field) {
            Some(Class::Float) => None,
            Some(own)
                if (is_named && (own == class || class == Class::Text))
                    || (is_reference && own == class) =>
            {
                Some(format!("{start}{}", field.wire))
            }
            _ => None,
        }
    };
    candidates.iter().find_map(path)
}

/// A field that holds the very entity whose key a parameter such as `author_id` is.
pub(super) fn related_field(context: &Context<'_>, item: TypeId, owner: &str) -> Option<String> {
    let is_it = |field: &&Field| {
        let table = field
            .ty
            .non_null()
            .id()
            .and_then(|id| context.entities.table(id));
        words::is_flatly(&field.wire, owner)
            && table.is_some_and(|table| {
                table.scope.is_empty()
                    && matches!(&table.pk[..], [key] if words::id_owner(key).is_some())
            })
    };
    shapes::fields(context.model, item)
        .iter()
        .find(is_it)
        .map(|field| field.wire.clone())
}

/// Whether leaving a filter out may still filter, as it does where `all` must be asked for.
pub(super) fn has_default(model: &Model, parameter: &Parameter) -> bool {
    let has_all = |id: TypeId| match &model[id].shape {
        Shape::Choice(choice) => choice.options.iter().any(|option| {
            option
                .value
                .as_str()
                .is_some_and(|value| is_among(value, &["all", "any"]))
        }),
        _ => false,
    };
    parameter.docs.default.is_some()
        || says(parameter, &["default"])
        || parameter.ty.id().is_some_and(has_all)
}
