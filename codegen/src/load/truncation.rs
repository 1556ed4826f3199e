//! Notices a YAML file that is cut short. Unlike JSON, what is left of it usually parses.
//!
//! A complete but sloppy spec may show any one sign of truncation, so two are required.

use std::borrow::Cow;
use std::collections::HashSet;

use super::files::Files;
use crate::diagnostic::{Error, nearest};
use crate::tree::grammar::is_method;
use crate::tree::{Node, pointer};

/// Fewer missing components than this may be plain typos, which are only warnings.
const MANY: usize = 3;
/// Fewer names than this may be in order by chance.
const FEWEST_SORTED: usize = 6;

pub(super) fn check(root: &Node, files: &Files<'_>) -> Result<(), Error> {
    let start = files.origins.locate(root.origin);
    let text = start.source_text();
    if text.trim_start().starts_with('{') {
        return Ok(());
    }
    let end = End::of(root, text);
    let mut targets = HashSet::new();
    collect_targets(root, &mut targets);
    let all = targets.len();
    let mut missing: Vec<_> = targets.into_iter().map(Target::new).collect();
    missing.retain(|target| !target.is_in(root));
    let count = missing.len();

    let lacks_all = count > 0 && !root.has("components") && !root.has("definitions");
    let lacks_many = count >= MANY && count * 10 >= all;
    let lacks_paths = !root.has("paths")
        && !root.has("webhooks")
        && root
            .get("tags")
            .is_some_and(|tags| !tags.items().is_empty());
    let signs = [
        (lacks_paths, "it has tags and no paths"),
        (lacks_many, "many of its references lead nowhere"),
        (lacks_all, "it has none of the components that it refers to"),
        (
            end.precedes(&missing),
            "its sorted components stop before one that it refers to",
        ),
        (end.has_half_a_value(), "its last value is unfinished"),
        (
            end.lacks_responses(),
            "its last operation alone has no responses",
        ),
        (
            end.lacks_required(),
            "its last schema lacks a property that it requires",
        ),
        (count > 0 && end.is_indentation(), "it ends in indentation"),
        (!text.ends_with('\n'), "it has no final line break"),
    ];
    let mut shown = signs.into_iter().filter(|(is_shown, _)| *is_shown);
    let (Some((_, first)), Some((_, second))) = (shown.next(), shown.next()) else {
        return Ok(());
    };
    Err(Error::new(format!(
        "`{}` is cut short: {first}, and {second}",
        start.file()
    ))
    .at(start.end_of_file())
    .help("download or export the file again; if it is whole, mend either of the two"))
}

/// A component that the spec refers to.
struct Target<'a> {
    section: Cow<'a, str>,
    name: Cow<'a, str>,
}

impl<'a> Target<'a> {
    fn new(reference: &'a str) -> Self {
        let mut segments = pointer::segments(reference).skip_while(|key| key == "components");
        let section = segments.next().filter(|key| key != "definitions");
        Self {
            section: section.unwrap_or("schemas".into()),
            name: segments.next().unwrap_or_default(),
        }
    }

    /// Half-converted specs refer to schemas by either version's name for their section.
    fn sections<'n>(&self, root: &'n Node) -> impl Iterator<Item = &'n Node> {
        let own = root
            .get("components")
            .and_then(|all| all.get(&self.section));
        let old = root
            .get("definitions")
            .filter(|_| self.section == "schemas");
        own.into_iter().chain(old).filter(|node| node.is_object())
    }

    fn is_in(&self, root: &Node) -> bool {
        let holds = |section: &Node| section.has(&self.name) || section.has("$ref");
        self.name.is_empty() || self.sections(root).any(holds)
    }
}

fn collect_targets<'a>(node: &'a Node, targets: &mut HashSet<&'a str>) {
    let is_component = |target: &&str| {
        (target.starts_with("#/components/") || target.starts_with("#/definitions/"))
            && !target.contains('%')
    };
    targets.extend(node.reference().filter(is_component));
    node.children()
        .for_each(|child| collect_targets(child, targets));
}

/// The place where the file stops.
struct End<'a> {
    text: &'a str,
    /// The values that are open there, outermost first, each with its key; an item has none.
    open: Vec<(&'a str, &'a Node)>,
}

impl<'a> End<'a> {
    fn of(root: &'a Node, text: &'a str) -> Self {
        let last = |(_, node): &(&str, &'a Node)| {
            node.entries()
                .last()
                .or_else(|| Some(("", node.items().last()?)))
        };
        Self {
            text,
            open: std::iter::successors(last(&("", root)), last).collect(),
        }
    }

    fn is_indentation(&self) -> bool {
        self.text
            .rsplit('\n')
            .next()
            .is_some_and(|line| line.len() > 1 && line.trim().is_empty())
    }

    /// Whether the file ends in a sorted section, before where all its missing entries would be.
    fn precedes(&self, missing: &[Target<'_>]) -> bool {
        let (key, section) = match self.open[..] {
            [("components", _), section, ..] => section,
            [("definitions", section), ..] => ("schemas", section),
            _ => return false,
        };
        let orders: [fn(&str) -> String; 2] = [str::to_owned, str::to_lowercase];
        orders.into_iter().any(|order| {
            let names: Vec<_> = section.entries().map(|(name, _)| order(name)).collect();
            let is_later = |target: &Target<'_>| names.last() < Some(&order(&target.name));
            let own = || missing.iter().filter(|target| target.section == key);
            let is_misspelt = |target: &Target<'_>| {
                nearest(&target.name, section.entries().map(|(name, _)| name)).is_some()
            };
            names.len() >= FEWEST_SORTED
                && names.is_sorted()
                && own().all(is_later)
                && own().take(MANY).any(|target| !is_misspelt(target))
        })
    }

    /// Whether the file ends in the middle of a key or a keyword, or just before a required value.
    fn has_half_a_value(&self) -> bool {
        let [_, .., (parent, _), (key, last)] = self.open[..] else {
            return false;
        };
        let line = self
            .text
            .trim_end()
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .trim();
        if matches!(
            key,
            "description" | "summary" | "title" | "example" | "default" | "value"
        ) {
            return false;
        }
        let Some(word) = last.as_text() else {
            return last.is_null() && (line == "-" || line.ends_with(':'));
        };
        let starts = |words: &[&str]| {
            words
                .iter()
                .any(|whole| whole.starts_with(word) && *whole != word)
        };
        match key {
            // Half of a mapping's first key reads as a word on a line of its own.
            "" => matches!(
                parent,
                "parameters" | "allOf" | "anyOf" | "oneOf" | "security"
            ),
            _ if line == word => !word.contains(' '),
            "type" => {
                starts(&[
                    "array", "boolean", "integer", "number", "object", "string", "apiKey", "http",
                    "oauth2",
                ]) && !matches!(word, "bool" | "int" | "str")
            }
            "in" => starts(&["body", "cookie", "header", "path", "query"]),
            "required"
            | "nullable"
            | "readOnly"
            | "writeOnly"
            | "deprecated"
            | "explode"
            | "additionalProperties" => starts(&["true", "false"]),
            _ => false,
        }
    }

    fn lacks_responses(&self) -> bool {
        let [("paths", paths), (path, item), ..] = self.open[..] else {
            return false;
        };
        let is_operation = |(key, _): &(&str, &Node)| is_method(key);
        let operations = paths
            .children()
            .flat_map(Node::entries)
            .filter(is_operation);
        let answers: Vec<_> = operations.map(|(_, own)| own.has("responses")).collect();
        let (earlier, is_unfinished) =
            match (&answers[..], item.entries().any(|own| is_operation(&own))) {
                ([earlier @ .., last], true) => (earlier, !last),
                (earlier, _) => (earlier, item.entries().all(|(key, _)| key == "parameters")),
            };
        is_unfinished && path.starts_with('/') && earlier.len() >= MANY && !earlier.contains(&false)
    }

    /// Whether the file ends among a schema's properties, before one that `required` names.
    fn lacks_required(&self) -> bool {
        self.open.windows(2).any(|pair| {
            let [(_, schema), ("properties", properties)] = pair else {
                return false;
            };
            let required = schema.get("required").map(Node::items).unwrap_or_default();
            !schema.has("allOf")
                && self
                    .open
                    .iter()
                    .all(|(key, _)| !matches!(*key, "allOf" | "anyOf" | "oneOf"))
                && required
                    .iter()
                    .filter_map(Node::as_str)
                    .any(|name| !properties.has(name))
        })
    }
}
