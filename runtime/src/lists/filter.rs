//! Tests a record's field against one argument of a list.

use super::words::is_expression;
use crate::json::{self, JsonKind};
use crate::store::plain_text;

/// Whether a record belongs in a list. The least of several is their conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    No,
    /// It fails a filter, but so do the list's own items.
    Unlikely,
    Unknown,
    Yes,
}

pub(super) struct Filter {
    pub(super) field: String,
    /// The argument, as JSON.
    pub(super) wanted: String,
    pub(super) source: FilterSource,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FilterSource {
    /// An entry of the list's key, which is all text and is taken literally. It may name no field.
    Key {
        is_field: bool,
    },
    Path,
    Query,
}

impl Filter {
    pub(super) fn value_in<'a>(&self, object: &'a str) -> Option<&'a str> {
        match self.source {
            FilterSource::Key { .. } => json::members(object)
                .find_map(|(name, value)| (name == self.field).then_some(value)),
            _ => json::field(object, &self.field),
        }
    }

    /// What it means that nothing gives the field.
    pub(super) fn when_absent(&self) -> Match {
        match self.source {
            FilterSource::Key { is_field: true } => Match::No,
            _ => Match::Unknown,
        }
    }

    /// `value` is the JSON of the record's field.
    pub(super) fn test(&self, value: &str) -> Match {
        let wanted = self.wanted.as_str();
        if let FilterSource::Key { .. } = self.source {
            let wanted = json::scalar_text(wanted).unwrap_or_default();
            // Of several values, a server may want any or all.
            let is_wanted = |part| wanted.split(',').any(|other| other == part);
            return match plain_text(value).as_deref() {
                Some(had) if had == wanted => Match::Yes,
                Some(had) if had.split(',').any(is_wanted) => Match::Unknown,
                _ => Match::No,
            };
        }
        let texts = |json| match json::kind(json) {
            JsonKind::Array => json::items(json)
                .map(json::scalar_text)
                .collect::<Option<Vec<_>>>(),
            JsonKind::Null => Some(Vec::new()),
            _ => json::scalar_text(json).map(|text| vec![text]),
        };
        let (Some(had), Some(asked)) = (texts(value), texts(wanted)) else {
            return Match::Unknown;
        };
        let found = asked.iter().filter(|text| had.contains(text)).count();
        // Of several tags, a server may want any or all.
        if found > 0 && (found == asked.len() || json::kind(value) != JsonKind::Array) {
            return Match::Yes;
        }
        let is_text = |json: &str| json.contains('"');
        let may_mean_more = |text: &str| {
            let text = text.to_lowercase();
            is_expression(&text) || had.iter().any(|had| had.to_lowercase().contains(&text))
        };
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        // A name may be given for a numbered record, and `1` for `true`.
        let is_comparable = is_text(value) == is_text(wanted)
            || had.iter().chain(&asked).all(|text| is_digits(text));
        let is_exact = |text: &str| {
            !is_text(wanted)
                || (is_digits(text) && !text.is_empty() && !is_text(value))
                || !may_mean_more(text)
        };
        if found == 0
            && !asked.is_empty()
            && (is_comparable || had.is_empty())
            && asked.iter().all(|text| is_exact(text))
        {
            Match::No
        } else {
            Match::Unknown
        }
    }
}
