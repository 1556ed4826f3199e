//! Groups operations into resources, which are named after their paths alone.

use std::collections::BTreeMap;

use super::Context;
use crate::config::Role;
use crate::infer::routes::{Route, Segment, is_prefix, is_wildcard};
use crate::infer::words;
use crate::model::spelling::{self, Claim};
use crate::model::{OperationFacts, Resource};

struct Group {
    /// An operation whose path starts with the resource's path, which has `length` segments.
    sample: usize,
    length: usize,
    members: Vec<usize>,
}

impl Context<'_> {
    pub fn resources(&self, facts: &mut [OperationFacts]) -> Vec<Resource> {
        let mut groups = BTreeMap::<String, Group>::new();
        let is_plain = |index: &usize| {
            !matches!(
                self.classified.apparent_roles[*index],
                Role::Action | Role::Read | Role::None
            )
        };
        let (plain, others): (Vec<_>, Vec<_>) = (0..facts.len()).partition(is_plain);
        for index in plain {
            let route = self.classified.route(index);
            let length = route.list_length();
            groups
                .entry(route.pattern_to(length))
                .or_insert(Group {
                    sample: index,
                    length,
                    members: Vec::new(),
                })
                .members
                .push(index);
        }
        // `/pets/findByStatus` is one more way to list pets.
        for pattern in Vec::from_iter(groups.keys().rev().cloned()) {
            let (group, route) = (
                &groups[&pattern],
                self.classified.route(groups[&pattern].sample),
            );
            let above = route.pattern_to(group.length.saturating_sub(1));
            let table = |group: &Group| {
                group
                    .members
                    .iter()
                    .find_map(|index| facts[*index].table.clone())
            };
            let is_extra_list = matches!(group.members[..], [only] if self.classified.apparent_roles[only].is_read())
                && above != pattern;
            if is_extra_list
                && table(group).is_some()
                && groups
                    .get(&above)
                    .is_some_and(|own| table(own) == table(group))
            {
                let moved = groups
                    .remove(&pattern)
                    .into_iter()
                    .flat_map(|group| group.members);
                groups
                    .entry(above)
                    .and_modify(|own| own.members.extend(moved));
            }
        }
        for index in others
            .into_iter()
            .filter(|index| self.classified.apparent_roles[*index] != Role::None)
        {
            let route = self.classified.route(index);
            let mut patterns = (1..=route.segments.len())
                .rev()
                .map(|length| route.pattern_to(length));
            if let Some(group) = patterns
                .find(|pattern| groups.contains_key(pattern))
                .and_then(|pattern| groups.get_mut(&pattern))
            {
                group.members.push(index);
            }
        }
        let is_given = |index: &usize| self.overrides.operation(*index).resource.is_some();
        groups
            .values_mut()
            .for_each(|group| group.members.retain(|index| !is_given(index)));
        groups.retain(|_, group| {
            group.members.len() > 1
                || group
                    .members
                    .iter()
                    .any(|index| facts[*index].table.is_some())
        });

        let mut groups: Vec<_> = groups.into_values().collect();
        let claims = groups.iter().map(|group| Claim {
            name: self.name(group, false),
            rank: u8::try_from(group.length).unwrap_or(u8::MAX),
        });
        let mut names = spelling::assign(claims.collect(), &[], |at| {
            let long = self.name(&groups[at], true);
            let mark = spelling::fingerprint(
                &self
                    .classified
                    .route(groups[at].sample)
                    .pattern_to(groups[at].length),
            );
            vec![long.clone(), spelling::joined(&long, &mark)]
        });
        for index in (0..facts.len()).filter(is_given) {
            let name = spelling::pascal(
                self.overrides
                    .operation(index)
                    .resource
                    .as_deref()
                    .unwrap_or_default(),
            );
            let at = names
                .iter()
                .position(|other| *other == name)
                .unwrap_or_else(|| {
                    let route = self.classified.route(index);
                    names.push(name);
                    groups.push(Group {
                        sample: index,
                        length: route.segments.len() - usize::from(route.item_param().is_some()),
                        members: Vec::new(),
                    });
                    names.len() - 1
                });
            groups[at].members.push(index);
        }
        let mut resources: Vec<_> = groups
            .iter()
            .zip(names)
            .map(|(group, name)| self.resource(group, name, facts))
            .collect();
        resources.sort_by(|a, b| a.name.cmp(&b.name));
        for (at, resource) in resources.iter().enumerate() {
            resource
                .members
                .iter()
                .for_each(|(_, index)| facts[*index].resource = Some(at));
        }
        resources
    }

    /// `RepoIssueComments` for `/repos/{owner}/{repo}/issues/{index}/comments`.
    fn name(&self, group: &Group, with_prefixes: bool) -> String {
        let segments = &self.classified.route(group.sample).segments[..group.length];
        let has_many = |index: &usize| {
            matches!(self.classified.apparent_roles[*index], Role::Create)
                || self.classified.route(*index).item_param().is_some()
        };
        let mut parts = Vec::new();
        for (at, segment) in segments.iter().enumerate() {
            let Segment::Literal(text) = segment else {
                continue;
            };
            if is_wildcard(text) && !with_prefixes {
                continue;
            }
            let mut own = spelling::words(text);
            if let Some(last) = own.last_mut() {
                match segments.get(at + 1) {
                    Some(Segment::Parameter(_)) => *last = words::singular(last),
                    Some(Segment::Literal(next)) if is_wildcard(next) => {
                        *last = words::singular(last)
                    }
                    None if group.members.iter().any(has_many) && !is_prefix(text) => {
                        *last = words::plural(last)
                    }
                    _ => {}
                }
            }
            parts.extend(
                own.into_iter()
                    .filter(|_| with_prefixes || !is_prefix(text)),
            );
        }
        spelling::pascal(&if parts.is_empty() {
            "root".to_owned()
        } else {
            parts.join(" ")
        })
    }

    fn resource(&self, group: &Group, name: String, facts: &[OperationFacts]) -> Resource {
        let mut members = group.members.clone();
        members.sort_by_key(|&index| {
            (
                self.classified.apparent_roles[index],
                self.classified.route(index).segments.len(),
                index,
            )
        });
        let preferred = |index: usize| self.function(index, group.length);
        let claims = members.iter().map(|&index| Claim {
            name: preferred(index),
            rank: 0,
        });
        let names = spelling::assign(claims.collect(), &[], |at| {
            let (operation, route) = (
                &self.model.operations[members[at]],
                self.classified.route(members[at]),
            );
            let clashes = |other: &usize| {
                *other != members[at]
                    && self.model.operations[*other].method == operation.method
                    && preferred(*other) == preferred(members[at])
            };
            let by = route
                .item_param()
                .or(route.params.last().filter(|_| members.iter().any(clashes)))
                .map(|param| format!("{} by {}", preferred(members[at]), param.name));
            let by_method = format!("{} {}", operation.method, preferred(members[at]));
            by.into_iter()
                .chain([by_method])
                .map(|text| spelling::snake(&text))
                .collect()
        });
        Resource {
            name,
            path: path(self.classified.route(group.sample), group.length),
            table: members.iter().find_map(|index| facts[*index].table.clone()),
            members: names.into_iter().zip(members).collect(),
        }
    }

    /// The name of an operation's function: its role, or else its path beyond the resource's.
    fn function(&self, index: usize, length: usize) -> String {
        let (operation, role) = (
            &self.model.operations[index],
            self.classified.apparent_roles[index],
        );
        let is_given = self.overrides.operation(index).resource.is_some();
        // The path of an operation that the user moved need not start with the resource's.
        let length = if is_given {
            self.classified.route(index).list_length().saturating_sub(1)
        } else {
            length
        };
        let beyond = self
            .classified
            .route(index)
            .segments
            .iter()
            .skip(length)
            .filter_map(|segment| match segment {
                Segment::Literal(text) => Some(text.as_str()),
                Segment::Parameter(_) => None,
            });
        let beyond = beyond.collect::<Vec<_>>().join(" ");
        let is_named_by_role =
            !matches!(role, Role::Action | Role::Read) && (beyond.is_empty() || is_given);
        spelling::snake(&match operation.method.as_str() {
            _ if is_named_by_role => role.name().to_owned(),
            method
                if beyond.is_empty()
                    && self.classified.route(index).item_param().is_none()
                    && !role.is_read()
                    && !(role == Role::None && operation.is_read) =>
            {
                format!("{method} all")
            }
            "GET" | "POST" if !beyond.is_empty() => beyond,
            _ if starts_with_verb(&beyond) => beyond,
            method => format!("{method} {beyond}"),
        })
    }
}

/// A name such as `setNote` needs no HTTP method in front of it.
fn starts_with_verb(text: &str) -> bool {
    const VERBS: [&str; 9] = [
        "add", "change", "clear", "delete", "mark", "remove", "reset", "set", "update",
    ];
    matches!(&spelling::words(text)[..], [first, _, ..] if VERBS.contains(&first.as_str()))
}

fn path(route: &Route, length: usize) -> String {
    let text = |segment: &Segment| match segment {
        Segment::Literal(text) => format!("/{text}"),
        Segment::Parameter(name) => format!("/{{{name}}}"),
    };
    Some(
        route.segments[..length]
            .iter()
            .map(text)
            .collect::<String>(),
    )
    .filter(|path| !path.is_empty())
    .unwrap_or_else(|| "/".to_owned())
}
