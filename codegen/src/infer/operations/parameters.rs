//! What each parameter does to the response.

use super::Context;
use super::filters::filtered_field;
use crate::config::{ParameterRole, unknown};
use crate::diagnostic::Error;
use crate::infer::shapes;
use crate::infer::words::{has_word, is_among};
use crate::model::{
    Constant, Model, Operation, Parameter, Place, Scalar, Shape, Type, TypeId, spelling,
};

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
/// Parameters that change nothing that the store keeps.
const IGNORED: &[&str] = &[
    "pretty",
    "prettyprint",
    "optpretty",
    "callback",
    "jsonp",
    "apiversion",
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
    "requestid",
    "nocache",
];
/// A header with one of these words is about the caller or the exchange, and not the record.
const EXCHANGE_WORDS: &[&str] = &[
    "agent",
    "apikey",
    "auth",
    "authentication",
    "authorization",
    "cache",
    "correlation",
    "csrf",
    "date",
    "idempotency",
    "if",
    "key",
    "request",
    "session",
    "signature",
    "timeout",
    "token",
    "trace",
    "traceparent",
    "tracestate",
    "xsrf",
];
/// Values of a `format` that pick an encoding. Only JSON decodes, so each gives the same record.
const ENCODINGS: &[&str] = &[
    "api", "csv", "json", "jsonp", "media", "proto", "xml", "yaml",
];
/// A parameter that ends with one of these words changes the response's values or fields.
const VARYING_WORDS: &[&str] = &[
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
const VARYING: &[&str] = &[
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

/// Whether the parameter's name says that it changes the values in the response.
pub(super) fn varies(parameter: &Parameter) -> bool {
    let parts = spelling::words(&parameter.wire);
    let adds_fields = parts.len() > 1
        && matches!(parts[0].as_str(), "include" | "with" | "exclude" | "show")
        && !has_word(&parameter.wire, HIDDEN_STATES);
    let ends_so = parts
        .last()
        .is_some_and(|word| VARYING_WORDS.contains(&word.as_str()))
        || parts[0] == "fields";
    matches!(parameter.place, Place::Query | Place::Header)
        && parameter.wire != "Content-Language"
        && (ends_so || is_among(&parameter.wire, VARYING) || adds_fields)
}

/// Whether the parameter asks for another form of the same records, such as HTML for their text.
pub(super) fn reformats(model: &Model, parameter: &Parameter) -> bool {
    matches!(parameter.place, Place::Query | Place::Header)
        && names_format(parameter)
        && !picks_encoding(model, parameter)
}

fn names_format(parameter: &Parameter) -> bool {
    let parts = spelling::words(&parameter.wire);
    parameter.wire == "alt" || parts.last().is_some_and(|it| it == "format" || it == "fmt")
}

fn picks_encoding(model: &Model, parameter: &Parameter) -> bool {
    let shape = parameter.ty.id().map(|id| &model[id].shape);
    let is_encoding = |it: &Constant| it.value.as_str().is_some_and(|it| is_among(it, ENCODINGS));
    names_format(parameter)
        && matches!(shape, Some(Shape::Choice(choice)) if choice.options.iter().all(is_encoding))
}

/// Whether the parameter is known to leave a response's records as they are.
pub(super) fn is_ignored(model: &Model, parameter: &Parameter) -> bool {
    let is_plain_header = || {
        // A required header is on every call, so it sets no read apart from the others.
        !model.options.strict_parameters
            || parameter.required
            || has_word(&parameter.wire, EXCHANGE_WORDS)
    };
    is_among(&parameter.wire, IGNORED)
        || picks_encoding(model, parameter)
        || match parameter.place {
            Place::Query => false,
            Place::Header => is_plain_header(),
            Place::Path | Place::Cookie => true,
        }
}

/// Whether the parameter takes a page cursor. A bare `token` may be a credential, so it counts only
/// if its description mentions paging.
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

/// Whether a parameter of the operation says where a page starts.
pub(in crate::infer) fn takes_page(operation: &Operation) -> bool {
    let is_position = |parameter: &Parameter| {
        is_among(&parameter.wire, PAGE_NUMBERS)
            || is_among(&parameter.wire, &["offset", "skip"])
            || is_cursor(parameter)
    };
    let mut query = operation
        .parameters
        .iter()
        .filter(|it| it.place == Place::Query);
    query.any(is_position)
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
        () if varies(parameter) || (field.is_none() && reformats(model, parameter)) => {
            ParameterRole::Varies
        }
        // It may be a filter or a paging parameter; as a search, the list is refetched either way.
        () if is_own_field || is_date => ParameterRole::Search,
        () if is_page => ParameterRole::Page,
        () if is_among(name, SORTS) => ParameterRole::Sort,
        () if field.is_some() => ParameterRole::Filter,
        () if is_ignored(model, parameter) => ParameterRole::Ignore,
        // With free-form records, an unknown parameter may return things that are not records, such
        // as the tombstones of a sync.
        () if is_open(model, item) && shapes::fields(model, item).len() < 5 => {
            ParameterRole::Varies
        }
        () => ParameterRole::Search,
    };
    (
        role,
        field
            .filter(|_| role == ParameterRole::Filter)
            .unwrap_or_default(),
    )
}
