//! What English names and values usually mean to a server.

const SORTS: &str = "sort sortby sortorder order orderby ordering direction dir";
const DIRECTIONS: &str = "asc desc ascending descending true false";
const PAGES: &str = "page pagesize perpage limit offset skip cursor pagetoken";
const RANKS: &str = "order ordinal pos position rank sequence sortindex sortorder";
const TIMESTAMPS: &str = "updated modified changed edited created timestamp activity";
const HIDDEN_STATES: &str =
    "archived deleted trashed hidden draft published expired disabled inactive closed removed";
const WILDCARDS: &str = "all any both me self current none null";
const OPERATORS: &str = "- ~ @ ^ eq. neq. gt. gte. lt. lte. in. is. not.";

/// Whether `name` is one of `words`, alone or with an affix. Case and punctuation are ignored.
fn is_among(name: &str, words: &str, prefixes: &[&str], suffixes: &[&str]) -> bool {
    let name = name.to_lowercase();
    let name = name.replace(|it: char| !it.is_alphanumeric(), "");
    let after = prefixes.iter().filter_map(|it| name.strip_prefix(it));
    let before = suffixes.iter().filter_map(|it| name.strip_suffix(it));
    let mut stems = after.chain(before).chain([&*name]);
    stems.any(|stem| words.split(' ').any(|word| word == stem))
}

pub(super) fn is_sort(argument: &str) -> bool {
    is_among(argument, SORTS, &[], &[])
}

pub(super) fn is_direction(value: &str) -> bool {
    is_among(value, DIRECTIONS, &[], &[])
}

pub(super) fn is_page(argument: &str) -> bool {
    is_among(argument, PAGES, &[], &[])
}

/// Whether the field holds a place that users choose.
pub(super) fn is_rank(field: &str) -> bool {
    is_among(field, RANKS, &["display"], &[])
}

/// Whether the field is a state in which a server tends to leave a record out of its lists.
pub(super) fn is_hidden_state(field: &str) -> bool {
    is_among(field, HIDDEN_STATES, &["is"], &["at", "on"])
}

/// Whether the server sets the field to the time of a write.
pub(super) fn is_timestamp(field: &str) -> bool {
    let name = field.to_lowercase();
    TIMESTAMPS.split(' ').any(|word| name.contains(word))
}

/// Whether a server is likely to read the text as a wildcard or an operator, rather than a value.
pub(super) fn is_expression(text: &str) -> bool {
    text.is_empty()
        || WILDCARDS.split(' ').any(|word| word == text)
        || OPERATORS.split(' ').any(|it| text.starts_with(it))
        || text.contains([',', '*', '%', '|', '!', '<', '>', '=', ':'])
}
