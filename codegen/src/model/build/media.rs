//! What a media type says about a body.

use openapiv3::MediaType;

use super::node::{Layer, Node, Placement, Stack};
use crate::document::{Document, child};

/// In the order that they are preferred, where a body comes in several.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Json,
    Form,
    Multipart,
    Text,
    Binary,
    Stream,
}

/// One of the media types that a body may have.
pub(super) struct Offer<'d> {
    pub name: &'d str,
    pub media: &'d MediaType,
    pub kind: Kind,
    pub node: Option<Node<'d>>,
    pub stack: Stack<'d>,
    /// The schema of each value, if the body is a stream of JSON values.
    pub item: Option<Node<'d>>,
}

pub(super) fn offers<'d>(
    document: &'d Document,
    content: &'d openapiv3::Content,
    pointer: &str,
    placement: &Placement,
) -> Vec<Offer<'d>> {
    let offer = |(name, media): (&'d String, &'d MediaType)| {
        let pointer = child(&format!("{pointer}/content"), name);
        let node = media
            .schema
            .as_ref()
            .map(|schema| Node::new(schema, format!("{pointer}/schema"), placement.clone()));
        let stack = Stack::of(document, node.as_slice());
        let is_stream = document.item_schema(media).is_some();
        let kind = if is_stream {
            Kind::Stream
        } else {
            kind(&essence(name), &stack)
        };
        let item = match (document.item_schema(media), framing(name)) {
            (_, None) | (Some(_), Some(Framing::Events)) => None,
            (Some(schema), _) => Some(Node::new(
                schema,
                format!("{pointer}/itemSchema"),
                placement.clone(),
            )),
            (None, _) if stack.kind() == Some("array") => stack.last(Layer::items),
            (None, _) => node.clone().filter(|_| has_parts(&stack)),
        };
        Offer {
            name: name.trim(),
            media,
            kind,
            node,
            stack,
            item,
        }
    };
    content.iter().map(offer).collect()
}

impl Offer<'_> {
    /// Lower is better: a schema before none, and plain JSON before its relatives and wildcards.
    pub fn rank(&self) -> (Kind, bool, u8) {
        let essence = essence(self.name);
        let distance = match () {
            () if !self.is_concrete() => 3,
            () if essence == "application/json" => 0,
            () if is_json(&essence) => 1,
            () => 2,
        };
        (self.kind, self.node.is_none(), distance)
    }

    /// Whether it can stand in a `Content-Type` header.
    pub fn is_concrete(&self) -> bool {
        self.is_well_formed() && !essence(self.name).contains('*')
    }

    /// Whether it can stand in an `Accept` header.
    pub fn is_well_formed(&self) -> bool {
        let essence = essence(self.name);
        let is_token = |part: &str| {
            !part.is_empty()
                && part
                    .bytes()
                    .all(|b| b.is_ascii_alphanumeric() || b"!#$&^_.+-*".contains(&b))
        };
        essence
            .split_once('/')
            .is_some_and(|(top, sub)| is_token(top) && is_token(sub))
            && self.name.bytes().all(|byte| matches!(byte, b' '..=b'~'))
    }

    /// Whether the schema has structure that is lost if the body is read as text or bytes.
    pub fn has_parts(&self) -> bool {
        has_parts(&self.stack)
    }
}

/// The type without its parameters, in lower case.
pub(super) fn essence(media_type: &str) -> String {
    media_type
        .split([';', ','])
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
}

pub(super) fn is_json(essence: &str) -> bool {
    let subtype = essence.rsplit('/').next().unwrap_or_default();
    !is_sequence(subtype) && subtype.split(['+', '-', '.']).any(|word| word == "json")
}

pub(super) fn is_binary(media_type: &str) -> bool {
    media_type.contains('/') && kind(&essence(media_type), &Stack::default()) >= Kind::Binary
}

/// How a stream separates its values.
pub(super) enum Framing {
    Lines,
    /// Here an `itemSchema` describes the event around the value.
    Events,
}

pub(super) fn framing(media_type: &str) -> Option<Framing> {
    let essence = essence(media_type);
    match essence.rsplit(['/', '-', '+']).next()? {
        "ndjson" | "jsonl" | "jsonlines" | "seq" => Some(Framing::Lines),
        _ => (essence == "text/event-stream").then_some(Framing::Events),
    }
}

/// Whether it is a series of values, which may never end.
fn is_sequence(subtype: &str) -> bool {
    let words = ["ndjson", "jsonl", "jsonlines", "seq", "stream"];
    subtype
        .split(['+', '-', '.'])
        .any(|word| words.contains(&word))
}

fn has_parts(stack: &Stack<'_>) -> bool {
    let has_members = stack
        .layers
        .iter()
        .any(|l| l.keywords.one_of.len() + l.keywords.any_of.len() > 1);
    stack.has_properties()
        || stack.kind() == Some("array")
        || (has_members && stack.kind() != Some("string"))
}

fn kind(essence: &str, stack: &Stack<'_>) -> Kind {
    let (top, subtype) = essence.split_once('/').unwrap_or(("*", essence));
    let is_string = stack.kind() == Some("string");
    let is_binary = is_string && stack.format() == Some("binary");
    let last_word = subtype.rsplit(['+', '-']).next().unwrap_or_default();
    match (top, subtype) {
        (_, "x-www-form-urlencoded") => Kind::Form,
        ("multipart", _) => Kind::Multipart,
        _ if is_json(essence) && !is_binary => Kind::Json,
        // Frameworks write these types when the author chose none, and then send JSON.
        ("*" | "application", "*") | ("text", "plain") if has_parts(stack) => Kind::Json,
        ("*" | "application", "*") if is_string && !is_binary => Kind::Text,
        ("*" | "application", "*") if stack.kind().is_some() && !is_binary => Kind::Json,
        ("audio" | "video", _) => Kind::Stream,
        _ if is_sequence(subtype) || matches!(last_word, "zip" | "gzip" | "tar") => Kind::Stream,
        _ if is_binary => Kind::Binary,
        ("text", _) => Kind::Text,
        ("application", _)
            if matches!(
                last_word,
                "xml" | "yaml" | "javascript" | "graphql" | "jwt" | "sql"
            ) =>
        {
            Kind::Text
        }
        _ => Kind::Binary,
    }
}
