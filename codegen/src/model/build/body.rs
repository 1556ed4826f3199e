//! Request bodies.

use openapiv3::{ReferenceOr, RequestBody};

use super::media::{self, Kind, Offer};
use super::node::{Layer, Stack, has_structure};
use super::{Builder, annotations, parameter};
use crate::document::{OPTIONAL, UNTYPED};
use crate::model::{Body, BodyFormat, Encoding, Section, Style};

impl<'d> Builder<'d> {
    pub(super) fn body(
        &mut self,
        body: &'d ReferenceOr<RequestBody>,
        at: &str,
        method: &str,
    ) -> Option<Body> {
        let (body, pointer) = self.document.resolve(body, at);
        let placement = self.placement(Section::RequestBodies, &pointer, "body");
        let offers = media::offers(self.document, &body.content, &pointer, &placement);
        // JSON cannot carry a file.
        let upload = offers
            .iter()
            .find(|offer| offer.kind == Kind::Multipart && self.has_file(&offer.stack));
        let offer = upload.or_else(|| offers.iter().min_by_key(|offer| offer.rank()))?;
        // Some documents give every operation a body, even one that can hold nothing.
        if !body.required && offer.stack.is_closed() && !offer.has_parts() {
            return None;
        }
        let is_object = offer.has_parts() || matches!(offer.stack.kind(), None | Some("object"));
        let format = match offer.kind {
            Kind::Json => BodyFormat::Json,
            Kind::Form if is_object => BodyFormat::Form,
            Kind::Multipart if is_object && offer.stack.kind() != Some("array") => {
                BodyFormat::Multipart
            }
            Kind::Form | Kind::Text => BodyFormat::Text,
            Kind::Multipart | Kind::Binary | Kind::Stream => BodyFormat::Binary,
        };
        let ty = match format {
            BodyFormat::Text | BodyFormat::Binary => {
                self.note_untyped_body(offer);
                None
            }
            _ => Some(self.type_of(offer.node.as_slice(), &placement)),
        };
        // A missing `required` is usually an oversight: few mutations really accept an empty body.
        let is_needed = match method {
            _ if body.extensions.contains_key(OPTIONAL) => false,
            "PUT" | "PATCH" => true,
            "POST" => {
                offer.stack.required().next().is_some()
                    || offer.stack.layers.iter().any(|layer| layer.is_inherited)
            }
            _ => false,
        };
        Some(Body {
            name: String::new(),
            media_type: media_type(offer, format),
            format,
            ty: ty.map(|ty| ty.non_null().clone()),
            required: body.required || is_needed,
            is_presumed: is_needed && !body.required,
            encodings: offer.media.encoding.iter().map(encoding).collect(),
            files: match format {
                BodyFormat::Multipart => self.unmarked_files(offer),
                _ => Vec::new(),
            },
            docs: annotations::described(body.description.as_deref()),
        })
    }

    fn has_file(&self, stack: &Stack<'d>) -> bool {
        let is_file = |name: &&str| self.part(stack, name).format() == Some("binary");
        stack.properties().keys().any(is_file)
    }

    /// The schemas of the multipart part for a property; for a list, those of its items.
    fn part(&self, body: &Stack<'d>, name: &str) -> Stack<'d> {
        let property = body.property(self.document, name);
        let items = property.last(Layer::items);
        items.map_or(property, |items| Stack::of(self.document, &[items]))
    }

    /// The parts that their `encoding` calls binary, and from 3.1 on those that have no type.
    fn unmarked_files(&self, offer: &Offer<'d>) -> Vec<String> {
        let is_file = |name: &&str| {
            let part = self.part(&offer.stack, name);
            let is_bare = |layer: &Layer<'d>| {
                let data = &layer.schema.schema_data;
                !has_structure(self.document, layer.schema)
                    && layer.keywords.format.is_none()
                    && data.default.is_none()
                    && data.example.is_none()
                    && !data.extensions.contains_key(UNTYPED)
            };
            let encoding = offer.media.encoding.get(*name);
            part.layers.iter().all(is_bare)
                && match (
                    part.kind(),
                    encoding.and_then(|own| own.content_type.as_deref()),
                ) {
                    (None | Some("string"), Some(media_type)) => media::is_binary(media_type),
                    (None, None) => self.document.has_raw_parts,
                    _ => false,
                }
        };
        let names = offer.stack.properties().into_keys();
        names.filter(is_file).map(str::to_owned).collect()
    }

    /// Records as untyped a schema that goes unused because its body is passed as text or bytes.
    pub(super) fn note_untyped_body(&mut self, offer: &Offer<'d>) {
        if let Some(node) = offer.node.as_ref().filter(|_| offer.has_parts()) {
            self.untyped(
                &node.pointer,
                &format!("`{}` bodies are not typed", offer.name),
            );
        }
    }
}

fn media_type(offer: &Offer<'_>, format: BodyFormat) -> String {
    match format {
        BodyFormat::Multipart if offer.is_concrete() => return media::essence(offer.name),
        _ if offer.is_concrete() => offer.name,
        BodyFormat::Json => "application/json",
        BodyFormat::Form => "application/x-www-form-urlencoded",
        BodyFormat::Multipart => "multipart/form-data",
        BodyFormat::Text => "text/plain",
        BodyFormat::Binary => "application/octet-stream",
    }
    .to_owned()
}

fn encoding((property, encoding): (&String, &openapiv3::Encoding)) -> Encoding {
    let style = |style| {
        parameter::extended_style(&encoding.extensions)
            .unwrap_or_else(|| parameter::query_style(style))
    };
    // Takes the first of several content types. A wildcard leaves the choice to the file.
    let listed = encoding
        .content_type
        .as_deref()
        .and_then(|list| list.split(',').next())
        .map(str::trim);
    let is_usable = |name: &&str| {
        name.contains('/') && name.bytes().all(|b| b != b'*' && matches!(b, b' '..=b'~'))
    };
    Encoding {
        property: property.clone(),
        content_type: listed.filter(is_usable).map(str::to_owned),
        style: encoding
            .style
            .as_ref()
            .map(style)
            .map(|style| (style, encoding.explode || style == Style::DeepObject)),
        allow_reserved: encoding.allow_reserved,
    }
}
