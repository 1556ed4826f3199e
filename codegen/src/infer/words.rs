//! Compares names as a person would: without case, separators or plurals.

use crate::model::spelling;

/// Words that mark a schema as one view of a record, as in `UserCompact`.
const VIEW_WORDS: &[&str] = &[
    "abridged",
    "base",
    "basic",
    "brief",
    "compact",
    "complete",
    "detail",
    "detailed",
    "details",
    "dto",
    "expanded",
    "extended",
    "full",
    "get",
    "hal",
    "haljson",
    "info",
    "json",
    "jsonld",
    "light",
    "lite",
    "mini",
    "minimal",
    "nested",
    "nullable",
    "out",
    "overview",
    "partial",
    "private",
    "public",
    "read",
    "representation",
    "retrieve",
    "serializer",
    "short",
    "simple",
    "simplified",
    "slim",
    "summary",
];

/// View words that count only at the end: in front they are part of the name, as in `ModelVersion`.
const VIEW_ENDINGS: &[&str] = &["api", "entity", "model", "object", "response", "schema"];

/// Endings that may name a view, as in `UserListItem`, or another thing, as in `OrderItem`.
const AMBIGUOUS_ENDINGS: &[&str] = &[
    "collection",
    "data",
    "item",
    "list",
    "output",
    "record",
    "resource",
    "result",
    "search",
    "view",
];

/// What a field is called when it is its own record's generated key, best first.
pub(super) const ID_WORDS: &[&str] = &["id", "uuid", "guid", "gid", "sid", "uid", "pk"];

/// Letters and digits in lower case.
pub(super) fn flat(name: &str) -> String {
    let mut flat = String::with_capacity(name.len());
    for c in name.chars() {
        if c.is_ascii_alphanumeric() {
            flat.push(c.to_ascii_lowercase());
        } else if !c.is_ascii() && c.is_alphanumeric() {
            flat.extend(c.to_lowercase());
        }
    }
    flat
}

/// The last name of a dotted path, through [`flat`].
pub(super) fn flat_leaf(path: &str) -> String {
    flat(path.rsplit('.').next().unwrap_or(path))
}

/// `flat(name) == wanted`, without allocating for an ASCII name.
pub(super) fn eq_flat(name: &str, wanted: &str) -> bool {
    if !name.is_ascii() {
        return flat(name) == wanted;
    }
    let kept = name.bytes().filter(u8::is_ascii_alphanumeric);
    name.len() >= wanted.len()
        && kept
            .map(|byte| byte.to_ascii_lowercase())
            .eq(wanted.bytes())
}

pub(super) fn is_among(name: &str, known: &[&str]) -> bool {
    known.contains(&flat(name).as_str())
}

pub(super) fn has_word(name: &str, known: &[&str]) -> bool {
    let words = spelling::words(name);
    words.iter().any(|word| known.contains(&word.as_str()))
}

pub(super) fn singular(word: &str) -> String {
    const ENDINGS: &[(&str, &str)] = &[
        ("people", "person"),
        ("children", "child"),
        ("indices", "index"),
        ("analyses", "analysis"),
        ("series", "series"),
        ("movies", "movie"),
        ("cookies", "cookie"),
        ("caches", "cache"),
        ("shelves", "shelf"),
        ("statuses", "status"),
        ("aliases", "alias"),
        ("ies", "y"),
        ("sses", "ss"),
        ("xes", "x"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("ss", "ss"),
        ("tus", "tus"),
        ("sis", "sis"),
        ("alias", "alias"),
        ("s", ""),
    ];
    let change =
        |(plural, single): &(&str, &str)| Some([word.strip_suffix(plural)?, single].concat());
    let may_be_plural = word.ends_with(['s', 'e', 'n']);
    let changed = may_be_plural
        .then(|| ENDINGS.iter().find_map(change))
        .flatten();
    changed
        .filter(|word| !word.is_empty())
        .unwrap_or_else(|| word.to_owned())
}

pub(super) fn plural(word: &str) -> String {
    match word.as_bytes() {
        _ if singular(word) != word => word.to_owned(),
        [.., _, _, b'e', b'd'] | [.., b'w', b'i', b'n', b'g'] if !word.ends_with("feed") => {
            word.to_owned()
        }
        [.., b'a' | b'e' | b'o' | b'u', b'y'] => format!("{word}s"),
        [.., b'y'] => format!("{}ies", &word[..word.len() - 1]),
        [.., b's' | b'x'] | [.., b'c' | b's', b'h'] => format!("{word}es"),
        _ => format!("{word}s"),
    }
}

/// A path segment or a field name, in the singular and through [`flat`].
pub(super) fn noun(text: &str) -> String {
    singular(&flat(text))
}

/// The name of the thing that a schema is a view of: `user` for `UserCompact` and `simple-user`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Stem(Vec<String>);

impl Stem {
    pub fn of(name: &str) -> Self {
        Self::without(name, AMBIGUOUS_ENDINGS)
    }

    /// Keeps the endings that may name another thing.
    pub fn strict(name: &str) -> Self {
        Self::without(name, &[])
    }

    fn without(name: &str, endings: &[&str]) -> Self {
        let mut words = spelling::words(name);
        if let Some(at) = words.iter().skip(1).position(|word| word == "with") {
            words.truncate(at + 1);
        }
        if words.ends_with(&["view", "model"].map(String::from)) && words.len() > 2 {
            words.truncate(words.len() - 2);
        }
        let is_ending = |word: &String| {
            [VIEW_WORDS, VIEW_ENDINGS, endings]
                .iter()
                .any(|known| known.contains(&word.as_str()))
        };
        while words.len() > 1 && words.last().is_some_and(is_ending) {
            words.pop();
        }
        while words.len() > 1 && VIEW_WORDS.contains(&words[0].as_str()) {
            words.remove(0);
        }
        Self(words)
    }

    pub fn words(&self) -> String {
        self.0.join(" ")
    }

    pub fn whole(&self) -> String {
        self.0.concat()
    }

    pub fn last(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }

    /// Its last word, its last two, and so on.
    pub fn endings(&self) -> impl Iterator<Item = String> {
        (0..self.0.len())
            .rev()
            .map(|start| self.0[start..].concat())
    }

    /// Whether the name ends with the whole words of `noun`: `port` for `SeaPort`, not for `Airport`.
    pub fn is_named(&self, noun: &str) -> bool {
        self.endings().any(|it| is_same_word(&singular(&it), noun))
    }

    /// Whether `noun` is a name for this thing, as `repo` is for `FullRepository`.
    pub fn is_called(&self, noun: &str) -> bool {
        let whole = singular(&self.whole());
        !noun.is_empty()
            && !whole.is_empty()
            && (self.endings().any(|ending| singular(&ending) == noun)
                || (noun.len() >= 3 && self.last().starts_with(noun))
                || (whole.len() >= 3 && noun.ends_with(&whole)))
    }
}

/// Whether two nouns are equal, or one is the usual abbreviation of the other.
pub(super) fn is_same_word(word: &str, noun: &str) -> bool {
    const ABBREVIATIONS: &[(&str, &str)] = &[
        ("app", "application"),
        ("config", "configuration"),
        ("doc", "document"),
        ("env", "environment"),
        ("org", "organisation"),
        ("org", "organization"),
        ("repo", "repository"),
    ];
    word == noun || ABBREVIATIONS.contains(&(noun, word)) || ABBREVIATIONS.contains(&(word, noun))
}

/// What stands before the id word of a name such as `petId`; empty for `id` itself.
pub(super) fn id_owner(name: &str) -> Option<String> {
    let mut words = spelling::words(name);
    let last = words.pop()?;
    ID_WORDS.contains(&last.as_str()).then(|| words.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn views_of_one_thing_share_a_stem() {
        assert_eq!(Stem::of("UserCompact"), Stem::of("nullable-simple-user"));
        assert_ne!(Stem::of("DataSource"), Stem::of("Source"));
        assert!(Stem::of("FullRepository").is_called(&noun("repos")));
        assert!(Stem::of("DAGRun").is_called(&noun("dagRuns")));
        assert!(!Stem::of("PreviewFile").is_called(&noun("preview")));
    }

    #[test]
    fn plurals_come_and_go() {
        for (one, many) in [
            ("branch", "branches"),
            ("policy", "policies"),
            ("key", "keys"),
            ("status", "statuses"),
        ] {
            assert_eq!(
                (singular(many), plural(one), plural(many)),
                (one.into(), many.into(), many.into())
            );
        }
    }
}
