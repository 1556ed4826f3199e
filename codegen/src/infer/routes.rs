//! Paths as segments, and the operations that share each.

use std::collections::BTreeMap;

use super::words;
use crate::model::{Model, Operation};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Segment {
    Literal(String),
    Parameter(String),
}

/// Identifies a path parameter by position, not by name: "the second one after `repos`".
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub noun: String,
    pub ordinal: usize,
}

/// One parameter of a path.
#[derive(Debug, Clone)]
pub(super) struct PathParam {
    pub name: String,
    pub slot: Slot,
    /// The number of segments up to and including this one.
    pub end: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Route {
    pub segments: Vec<Segment>,
    /// The path parameters, in order.
    pub params: Vec<PathParam>,
    /// The path without parameter names: `/pets/{}`.
    pub pattern: String,
    noun: String,
}

pub(super) struct Routes {
    /// By position in `Model::operations`.
    pub all: Vec<Route>,
    by_pattern: BTreeMap<String, Vec<usize>>,
    methods: Vec<String>,
}

impl Routes {
    pub fn of(model: &Model) -> Self {
        let all: Vec<_> = model.operations.iter().map(Route::of).collect();
        let mut by_pattern = BTreeMap::<_, Vec<_>>::new();
        for (index, route) in all.iter().enumerate() {
            by_pattern
                .entry(route.pattern.clone())
                .or_default()
                .push(index);
        }
        let methods = model
            .operations
            .iter()
            .map(|op| op.method.clone())
            .collect();
        Self {
            all,
            by_pattern,
            methods,
        }
    }

    pub fn at(&self, pattern: &str) -> &[usize] {
        self.by_pattern.get(pattern).map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, method: &str, pattern: &str) -> Option<usize> {
        let mut there = self.at(pattern).iter().copied();
        there.find(|index| self.methods[*index] == method)
    }

    /// The operations whose paths extend `pattern`.
    pub fn beneath(&self, pattern: &str) -> impl Iterator<Item = usize> {
        let range = self
            .by_pattern
            .range(format!("{pattern}/")..format!("{pattern}0"));
        range.flat_map(|(_, operations)| operations.iter().copied())
    }

    /// The operations on one item of the list at `pattern`.
    pub fn items_of(&self, pattern: &str) -> &[usize] {
        self.at(&format!("{pattern}/{{}}"))
    }
}

impl Route {
    pub fn of(operation: &Operation) -> Self {
        let mut segments = Vec::new();
        for text in operation
            .template
            .split('/')
            .filter(|text| !text.is_empty())
        {
            split(text, &mut segments);
        }
        // Some APIs have one path for everything, and tell operations apart by a query or fragment.
        let mark = operation
            .path
            .find(['?', '#'])
            .map(|at| &operation.path[at + 1..]);
        segments.extend(mark.map(|mark| Segment::Literal(mark.replace('/', " "))));

        let (mut params, mut slot) = (
            Vec::new(),
            Slot {
                noun: String::new(),
                ordinal: 0,
            },
        );
        for (at, segment) in segments.iter().enumerate() {
            match segment {
                Segment::Literal(text) if is_prefix(text) => {}
                Segment::Literal(text) => {
                    slot = Slot {
                        noun: words::noun(text),
                        ordinal: 0,
                    }
                }
                Segment::Parameter(name) => {
                    params.push(PathParam {
                        name: name.clone(),
                        slot: slot.clone(),
                        end: at + 1,
                    });
                    slot.ordinal += 1;
                }
            }
        }
        Self {
            noun: slot.noun,
            pattern: pattern(&segments),
            segments,
            params,
        }
    }

    /// The last parameter, if the path ends with it.
    pub fn item_param(&self) -> Option<&PathParam> {
        self.params
            .last()
            .filter(|param| param.end == self.segments.len())
    }

    /// The last segment, if that is a literal.
    pub fn tail(&self) -> Option<&str> {
        match self.segments.last() {
            Some(Segment::Literal(text)) => Some(text),
            _ => None,
        }
    }

    /// The singular of the last literal: `pet` for `/pets/{id}`.
    pub fn noun(&self) -> String {
        self.noun.clone()
    }

    pub fn literals(&self) -> impl Iterator<Item = &str> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Literal(text) if !is_prefix(text) => Some(text.as_str()),
            _ => None,
        })
    }

    pub fn pattern_to(&self, end: usize) -> String {
        pattern(&self.segments[..end])
    }

    pub fn parent_pattern(&self) -> String {
        self.pattern_to(self.segments.len().saturating_sub(1))
    }

    /// The parameters that identify parent records. An API version or a format is not a parent.
    pub fn parents(&self) -> impl Iterator<Item = &PathParam> {
        let is_parent = |param: &&PathParam| {
            param.end < self.segments.len()
                && !(param.slot.noun.is_empty()
                    && words::is_among(&param.name, &["version", "apiversion", "format"]))
        };
        self.params.iter().filter(is_parent)
    }

    /// Whether the path has no parent, not even a wildcard such as the `-` of `/shelves/-/books`.
    pub fn is_global(&self) -> bool {
        self.params.is_empty() && !self.literals().any(is_wildcard)
    }

    /// The slots of the parents, without the parameters at the end of the path, which together
    /// identify the item, as in `/repos/{owner}/{repo}`.
    pub fn owners(&self) -> Vec<&Slot> {
        self.parents()
            .filter(|param| param.end <= self.list_length())
            .map(|param| &param.slot)
            .collect()
    }

    /// The number of segments without the parameters at the end.
    pub fn list_length(&self) -> usize {
        let last = self
            .segments
            .iter()
            .rposition(|segment| matches!(segment, Segment::Literal(_)));
        last.map_or(0, |at| at + 1)
    }

    pub fn param_at(&self, slot: &Slot) -> Option<&PathParam> {
        self.params.iter().find(|param| param.slot == *slot)
    }
}

/// Whether a segment, such as `api` or `v2`, says nothing about the resource.
pub(super) fn is_prefix(text: &str) -> bool {
    let number = text.strip_prefix(['v', 'V']).unwrap_or(text);
    number.starts_with(|c: char| c.is_ascii_digit()) || matches!(text, "api" | "apis" | "rest")
}

/// A segment that stands for any parent.
pub(super) fn is_wildcard(text: &str) -> bool {
    matches!(text, "-" | "~" | "*")
}

fn pattern(segments: &[Segment]) -> String {
    let text = |segment: &'_ Segment| match segment {
        Segment::Literal(text) => format!("/{text}"),
        Segment::Parameter(_) => "/{}".to_owned(),
    };
    segments.iter().map(text).collect()
}

/// Reads `{id}.json`, `{name}:cancel` and `Users('{id}')` as the segments that they stand for.
fn split(text: &str, segments: &mut Vec<Segment>) {
    let suffixes = [".json", ".{format}", ".{ext}"];
    let text = suffixes
        .iter()
        .find_map(|suffix| text.strip_suffix(suffix))
        .unwrap_or(text);
    let literal = |text: &str| (!text.is_empty()).then(|| Segment::Literal(text.to_owned()));
    let parts = text.split_once('{').and_then(|(before, rest)| {
        let (name, after) = rest.split_once('}')?;
        let is_bracketed = before.ends_with(['(', '\'']) && matches!(after, ")" | "')");
        let is_plain = before.is_empty() && (after.is_empty() || after.starts_with(':'));
        ((is_bracketed || is_plain) && !after.contains('{')).then(|| {
            (
                before.trim_end_matches(['(', '\'']),
                name,
                after.trim_matches([')', '\'', ':']),
            )
        })
    });
    match parts {
        Some((before, name, after)) => {
            segments.extend(literal(before));
            segments.push(Segment::Parameter(name.to_owned()));
            segments.extend(literal(after));
        }
        None => segments.extend(text.split(':').filter_map(literal)),
    }
}

/// The route as the runtime names it.
pub(super) fn name(operation: &Operation) -> String {
    match operation.fixed_query.as_str() {
        "" => format!("{} {}", operation.method, operation.template),
        query => format!("{} {}?{query}", operation.method, operation.template),
    }
}
