//! Evaluates JSONPath (RFC 9535) on the tree, which keeps an order and origins that the crates for
//! `serde_json::Value` would lose.

use std::borrow::Cow;
use std::cell::Cell;
use std::cmp::Ordering;

use regex_lite::Regex;

use crate::tree::{Node, Value};

/// The most values that one query may visit.
const MAX_VISITS: usize = 20_000_000;

pub(super) struct Query {
    /// Whether it starts at `@` rather than `$`.
    pub is_relative: bool,
    pub segments: Vec<Segment>,
}

pub(super) struct Segment {
    /// Whether it is written with `..`.
    pub descends: bool,
    pub selectors: Vec<Selector>,
}

pub(super) enum Selector {
    Name(String),
    Wildcard,
    Index(i64),
    Slice {
        start: Option<i64>,
        end: Option<i64>,
        step: i64,
    },
    Filter(Test),
}

pub(super) enum Test {
    Any(Vec<Test>),
    All(Vec<Test>),
    Not(Box<Test>),
    Exists(Query),
    /// True if comparing the left side with the right gives one of these orderings.
    Compare(Operand, &'static [Ordering], Operand),
    Matches(Operand, Regex),
}

pub(super) enum Operand {
    Literal(Value),
    Value(Query),
    Length(Box<Operand>),
    Count(Query),
}

pub(super) struct Match<'n> {
    /// The position in each container on the way from the root.
    pub path: Vec<usize>,
    pub node: &'n Node,
}

impl Query {
    /// `None` if the query visits too many values.
    pub fn select<'n>(&self, root: &'n Node) -> Option<Vec<Match<'n>>> {
        Evaluator {
            root,
            visits: Cell::new(0),
        }
        .select(self, root)
    }
}

struct Evaluator<'n> {
    root: &'n Node,
    visits: Cell<usize>,
}

impl<'n> Evaluator<'n> {
    fn select(&self, query: &Query, current: &'n Node) -> Option<Vec<Match<'n>>> {
        let node = if query.is_relative {
            current
        } else {
            self.root
        };
        let mut matches = vec![Match {
            path: Vec::new(),
            node,
        }];
        for segment in &query.segments {
            for Match { mut path, node } in std::mem::take(&mut matches) {
                self.step(segment, node, &mut path, &mut matches)?;
            }
        }
        Some(matches)
    }

    fn step(
        &self,
        segment: &Segment,
        node: &'n Node,
        path: &mut Vec<usize>,
        found: &mut Vec<Match<'n>>,
    ) -> Option<()> {
        for selector in &segment.selectors {
            for position in self.positions(selector, node)? {
                self.visit(path.len())?;
                let child = node
                    .as_object()
                    .map_or_else(|| &node.items()[position], |members| &members[position]);
                found.push(Match {
                    path: [path, &[position][..]].concat(),
                    node: child,
                });
            }
        }
        for (position, child) in node.children().enumerate().take_while(|_| segment.descends) {
            self.visit(1)?;
            path.push(position);
            self.step(segment, child, path, found)?;
            path.pop();
        }
        Some(())
    }

    fn visit(&self, count: usize) -> Option<()> {
        self.visits.set(self.visits.get() + count);
        (self.visits.get() <= MAX_VISITS).then_some(())
    }

    fn positions(&self, selector: &Selector, node: &'n Node) -> Option<Vec<usize>> {
        let length = node.items().len() as i64;
        let from_start = |index: i64| {
            if index < 0 {
                index.saturating_add(length)
            } else {
                index
            }
        };
        let by_name = |name: &str| node.as_object()?.get_index_of(name);
        Some(match selector {
            Selector::Name(name) => by_name(name).into_iter().collect(),
            Selector::Wildcard => (0..node.children().count()).collect(),
            // Overlays often write a status as an index: `responses[200]`.
            Selector::Index(index) if node.is_object() => {
                by_name(&index.to_string()).into_iter().collect()
            }
            Selector::Index(index) => (0..length)
                .filter(|&at| at == from_start(*index))
                .map(|at| at as usize)
                .collect(),
            Selector::Slice { step: 0, .. } => Vec::new(),
            &Selector::Slice { start, end, step } => {
                let (start, end) = (start.map(from_start), end.map(from_start));
                let stride = step.unsigned_abs() as usize;
                if step > 0 {
                    (start.unwrap_or(0).max(0)..end.unwrap_or(length).min(length))
                        .step_by(stride)
                        .map(|at| at as usize)
                        .collect()
                } else {
                    let after_first = start.unwrap_or(length).min(length - 1) + 1;
                    (end.unwrap_or(-1).clamp(-1, length) + 1..after_first)
                        .rev()
                        .step_by(stride)
                        .map(|at| at as usize)
                        .collect()
                }
            }
            Selector::Filter(test) => {
                let mut positions = Vec::new();
                for (position, child) in node.children().enumerate() {
                    self.visit(1)?;
                    positions.extend(self.passes(test, child)?.then_some(position));
                }
                positions
            }
        })
    }

    fn passes(&self, test: &Test, node: &'n Node) -> Option<bool> {
        Some(match test {
            Test::Any(tests) => tests
                .iter()
                .try_fold(false, |any, test| Some(any || self.passes(test, node)?))?,
            Test::All(tests) => tests
                .iter()
                .try_fold(true, |all, test| Some(all && self.passes(test, node)?))?,
            Test::Not(test) => !self.passes(test, node)?,
            Test::Exists(query) => !self.select(query, node)?.is_empty(),
            Test::Compare(left, accepted, right) => {
                let order = compare(
                    self.value(left, node)?.as_deref(),
                    self.value(right, node)?.as_deref(),
                );
                order.is_some_and(|order| accepted.contains(&order))
            }
            Test::Matches(operand, pattern) => self
                .value(operand, node)?
                .is_some_and(|value| value.as_str().is_some_and(|text| pattern.is_match(text))),
        })
    }

    /// The inner `None` is the RFC's "Nothing".
    fn value(&self, operand: &Operand, node: &'n Node) -> Option<Option<Cow<'n, Node>>> {
        Some(match operand {
            Operand::Literal(value) => Some(Cow::Owned(node.derive(value.clone()))),
            Operand::Value(query) => match self.select(query, node)?[..] {
                [Match { node, .. }] => Some(Cow::Borrowed(node)),
                _ => None,
            },
            Operand::Count(query) => Some(Cow::Owned(node.derive(self.select(query, node)?.len()))),
            Operand::Length(operand) => {
                self.value(operand, node)?
                    .and_then(|value| match &value.value {
                        Value::String(text) => Some(Cow::Owned(node.derive(text.chars().count()))),
                        Value::Array(_) | Value::Object(_) => {
                            Some(Cow::Owned(node.derive(value.children().count())))
                        }
                        _ => None,
                    })
            }
        })
    }
}

fn compare(left: Option<&Node>, right: Option<&Node>) -> Option<Ordering> {
    let number = |node: Option<&Node>| node?.as_number()?.as_f64();
    match (left.map(|node| &node.value), right.map(|node| &node.value)) {
        (Some(Value::Number(_)), Some(Value::Number(_))) => {
            number(left)?.partial_cmp(&number(right)?)
        }
        (Some(Value::String(left)), Some(Value::String(right))) => Some(left.cmp(right)),
        (left, right) => (left == right).then_some(Ordering::Equal),
    }
}
