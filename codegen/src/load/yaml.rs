//! Reads YAML 1.2, with the merge keys of 1.1, into a tree with origins.

use std::collections::HashMap;
use std::sync::Arc;

use granit_parser::{Event, Marker, Parser, ScalarStyle, ScanError, StrInput, Tag};

use super::builder::Builder;
use super::limits::{MAX_DEPTH, MAX_EXPANSION, weight_of};
use crate::diagnostic::{Error, Location, Warning};
use crate::tree::{Node, Object, Origin, Step, Value};

pub(super) fn parse(builder: &mut Builder<'_>) -> Result<Node, Error> {
    let source = builder.source;
    let mut reader = Reader {
        builder,
        parser: Parser::new_from_str(&source.text),
        anchors: HashMap::new(),
        weight: 0,
        repeated: 0,
        deepest: 0,
    };
    let mut root: Option<Node> = None;
    loop {
        let (event, offset) = reader.next()?;
        match event {
            Event::StreamEnd { .. } => break,
            _ if !event.is_node() => {}
            _ if root.as_ref().is_none_or(Node::is_null) => {
                root = Some(reader.node(event, Step::Root, offset, 0)?)
            }
            _ if reader.node(event, Step::Root, offset, 0)?.is_null() => {}
            _ => {
                let message = "the file holds several YAML documents; only the first is read";
                reader
                    .builder
                    .warnings
                    .push(Warning::at(Location::new(source, offset), message));
                break;
            }
        }
    }
    match root {
        Some(root) => Ok(root),
        None => Ok(Node {
            value: Value::Null,
            origin: builder.place(Step::Root, 0, 0)?,
        }),
    }
}

struct Anchored {
    value: Value,
    weight: usize,
    height: usize,
}

struct Reader<'a, 'b> {
    builder: &'a mut Builder<'b>,
    parser: Parser<'b, StrInput<'b>>,
    anchors: HashMap<usize, Anchored>,
    /// The values so far, with aliases expanded.
    weight: usize,
    /// The part of `weight` that aliases account for.
    repeated: usize,
    /// The greatest depth within the value being read, with aliases expanded.
    deepest: usize,
}

impl<'b> Reader<'_, 'b> {
    fn next(&mut self) -> Result<(Event<'b>, usize), Error> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => Ok((event, self.offset(&span.start))),
            Some(Err(error)) => Err(self.explain(&error)),
            None => Err(self.builder.cut_short("a value")),
        }
    }

    fn offset(&self, marker: &Marker) -> usize {
        let text = &self.builder.source.text;
        let by_counting = || {
            text.char_indices()
                .nth(marker.index())
                .map_or(text.len(), |(at, _)| at)
        };
        marker.byte_offset().unwrap_or_else(by_counting)
    }

    fn explain(&self, error: &ScanError) -> Error {
        let text = &self.builder.source.text;
        let offset = text.floor_char_boundary(self.offset(error.marker()));
        let cause = error.info();
        if cause.contains("recursion limit") || cause.contains("nesting") {
            return self.builder.too_deep(offset);
        }
        let help = if cause.contains("tab") {
            "indent with spaces alone"
        } else if cause.contains("unclosed") || !text[offset..].trim_end().contains('\n') {
            "if the file is cut short, download or export it again; otherwise check the quotes and brackets"
        } else {
            "check the indentation here, and quote text that has `: ` or ` #` in it"
        };
        self.builder
            .error(offset, format!("invalid YAML: {cause}"))
            .help(help)
    }

    fn node(
        &mut self,
        event: Event<'b>,
        step: Step,
        offset: usize,
        depth: usize,
    ) -> Result<Node, Error> {
        let origin = self.builder.place(step, offset, depth)?;
        let anchor = event.anchor_id();
        let (weight_before, deepest_before) = (self.weight, self.deepest);
        self.deepest = depth;
        self.weight += event.scalar().map_or(1, |(text, _)| weight_of(text));
        let value = match event {
            Event::Scalar {
                value, style, tag, ..
            } => scalar(&value, style, tag.as_deref()),
            Event::SequenceStart { .. } => self.sequence(origin, depth)?,
            Event::MappingStart { .. } => self.mapping(origin, depth)?,
            Event::Alias { anchor_id, .. } => self.alias(anchor_id, offset, depth)?,
            _ => Value::Null,
        };
        if let Some(anchor) = anchor {
            let (weight, height) = (self.weight - weight_before, self.deepest - depth);
            self.anchors.insert(
                anchor,
                Anchored {
                    value: value.clone(),
                    weight,
                    height,
                },
            );
        }
        self.deepest = self.deepest.max(deepest_before);
        Ok(Node { value, origin })
    }

    fn alias(&mut self, anchor: usize, offset: usize, depth: usize) -> Result<Value, Error> {
        let Some(anchored) = self.anchors.get(&anchor) else {
            return Err(self
                .builder
                .error(offset, "this alias is inside the value that it repeats")
                .help("write a recursive schema with `$ref`"));
        };
        self.weight += anchored.weight;
        self.repeated += anchored.weight;
        self.deepest = depth + anchored.height;
        if self.repeated > MAX_EXPANSION {
            return Err(self
                .builder
                .error(
                    offset,
                    format!("aliases expand past the limit of {MAX_EXPANSION} values"),
                )
                .help("share large parts with `$ref` instead of aliases"));
        }
        if self.deepest > MAX_DEPTH {
            return Err(self.builder.too_deep(offset));
        }
        Ok(anchored.value.clone())
    }

    fn sequence(&mut self, origin: Origin, depth: usize) -> Result<Value, Error> {
        let mut items = Vec::new();
        loop {
            let (event, offset) = self.next()?;
            if matches!(event, Event::SequenceEnd { .. }) {
                return Ok(items.into());
            }
            items.push(self.node(
                event,
                Step::Index(origin, items.len() as u32),
                offset,
                depth + 1,
            )?);
        }
    }

    fn mapping(&mut self, origin: Origin, depth: usize) -> Result<Value, Error> {
        let mut object = Object::default();
        let mut merges = Vec::new();
        loop {
            let (event, offset) = self.next()?;
            if matches!(event, Event::MappingEnd { .. }) {
                return Ok(merge(object, &merges).into());
            }
            let is_merge = matches!(event.scalar(), Some(("<<", ScalarStyle::Plain { .. })));
            let key = self.key(event, origin, offset, depth)?;
            let (event, _) = self.next()?;
            let node = self.node(
                event,
                Step::Key(origin, Arc::clone(&key)),
                offset,
                depth + 1,
            )?;
            if is_merge && (node.is_object() || node.as_array().is_some()) {
                merges.push((object.len(), node));
            } else {
                self.builder.insert(&mut object, key, node);
            }
        }
    }

    fn key(
        &mut self,
        event: Event<'b>,
        parent: Origin,
        offset: usize,
        depth: usize,
    ) -> Result<Arc<str>, Error> {
        if let (Some((text, _)), None) = (event.scalar(), event.anchor_id()) {
            return Ok(text.into());
        }
        // An unquoted template such as `{{token}}` is a mapping with a mapping for a key.
        let key = self.node(event, Step::Key(parent, "?".into()), offset, depth + 1)?;
        Ok(key.as_text().unwrap_or("?").into())
    }
}

/// Puts merged keys where their `<<` stood. The mapping's own keys win, and then earlier merges.
fn merge(own: Object, merges: &[(usize, Node)]) -> Object {
    if merges.is_empty() {
        return own;
    }
    let mut merged = Object::default();
    let mut own = own.into_iter();
    let mut taken = 0;
    for (position, node) in merges {
        merged.extend(own.by_ref().take(position - taken));
        taken = *position;
        let sources = node.as_array().unwrap_or(std::slice::from_ref(node));
        for (key, value) in sources.iter().filter_map(Node::as_object).flatten() {
            merged
                .entry(Arc::clone(key))
                .or_insert_with(|| value.clone());
        }
    }
    merged.extend(own);
    merged
}

fn scalar(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Value {
    let is_text = match tag.and_then(Tag::core_suffix) {
        Some(suffix) => !matches!(suffix, "null" | "bool" | "int" | "float"),
        None => !matches!(style, ScalarStyle::Plain { .. }),
    };
    match text {
        _ if is_text => text.into(),
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        _ if is_number(text) => Value::Number(text.into()),
        _ => text.into(),
    }
}

fn is_number(text: &str) -> bool {
    let in_radix = |prefix, radix| {
        text.strip_prefix(prefix)
            .is_some_and(|digits| u64::from_str_radix(digits, radix).is_ok())
    };
    let decimal =
        text.ends_with(|c: char| c.is_ascii_digit() || c == '.') && text.parse::<f64>().is_ok();
    decimal || in_radix("0x", 16) || in_radix("0o", 8)
}
