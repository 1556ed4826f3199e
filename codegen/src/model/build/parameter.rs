//! Parameters, and the route that holds some of them.

use indexmap::IndexMap;
use openapiv3::{ParameterSchemaOrContent, PathStyle, QueryStyle};
use serde_json::Value;

use super::Builder;
use super::annotations::{self, Annotations};
use super::media::{self, Kind};
use super::node::{Node, is_blank};
use crate::document::{RESERVED, Route, STYLE};
use crate::model::{Docs, Parameter, Place, Scalar, Section, Style, Type, spelling};

/// A route, taken apart.
pub(super) struct Template {
    pub path: String,
    /// Each placeholder of the path, and whether the route marks it as spanning segments.
    pub placeholders: Vec<(String, bool)>,
    /// The constant pairs of a query string that the route has in it.
    pub fixed_query: Vec<String>,
    /// The other pairs: the name sent, and the placeholder that gives its value.
    pub query: Vec<(String, String)>,
}

impl Template {
    pub fn parse(route: &str) -> Self {
        let outside = |mark: char| {
            let mut marks = route.match_indices(mark).map(|(at, _)| at);
            marks.find(|&at| route[..at].rfind('{') <= route[..at].rfind('}'))
        };
        let end = outside('#').unwrap_or(route.len());
        let (mut rest, query) = match outside('?').filter(|&at| at < end) {
            Some(at) => (&route[..at], &route[at + 1..end]),
            None => (&route[..end], ""),
        };
        let mut template = Self {
            path: String::new(),
            placeholders: Vec::new(),
            fixed_query: Vec::new(),
            query: Vec::new(),
        };
        let literal = |text: &str| text.replace('{', "%7B").replace('}', "%7D");
        while let Some((before, inside, after)) = placeholder(rest) {
            template.path += &literal(before);
            // `{?a,b}` is RFC 6570's way to list query parameters, which are declared anyway.
            if !inside.starts_with(['?', '&']) {
                let name = inside.trim_matches(['+', '*']);
                template.path += &format!("{{{name}}}");
                if !template.placeholders.iter().any(|(other, _)| other == name) {
                    template
                        .placeholders
                        .push((name.to_owned(), name != inside));
                }
            }
            rest = after;
        }
        template.path += &literal(rest);
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair
                .split_once('=')
                .map_or((pair, None), |(n, v)| (n, Some(v)));
            match (placeholder(name), value.and_then(placeholder)) {
                (Some((_, inside, _)), _) => {
                    template.query.push((inside.to_owned(), inside.to_owned()))
                }
                (_, Some((_, inside, _))) => {
                    template.query.push((name.to_owned(), inside.to_owned()))
                }
                _ => template.fixed_query.push(pair.replace(['{', '}'], "")),
            }
        }
        template
    }
}

/// The text before, inside and after the first pair of braces that holds a name.
fn placeholder(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices('}').find_map(|(close, _)| {
        let open = text[..close].rfind('{')?;
        let inside = &text[open + 1..close];
        let is_name = !inside.trim_matches(['+', '*']).is_empty() && !inside.contains('}');
        is_name.then(|| (&text[..open], inside, &text[close + 1..]))
    })
}

impl<'d> Builder<'d> {
    /// The route, with `{id}` for each segment such as `:id`, which is how routers write it.
    pub(super) fn with_braces(&mut self, route: Route<'d>) -> String {
        let document = self.document;
        let is_parameter = |name: &&str| {
            let mut listed = route
                .item
                .parameters
                .iter()
                .chain(&route.operation.parameters);
            let is_declared = listed.any(|own| {
                let own = document.resolve(own, "").0;
                place(own) == Place::Path && own.parameter_data_ref().name == **name
            });
            // An undeclared segment could be a custom method such as `:search`, so it must look
            // like a key.
            let is_key =
                |word: &String| matches!(word.as_str(), "id" | "uuid" | "key" | "name" | "slug");
            name.chars()
                .all(|c| c.is_alphanumeric() || c == '_' || c == '-')
                && (is_declared || spelling::words(name).last().is_some_and(is_key))
        };
        let segment = |text: &str| match text.strip_prefix(':').filter(is_parameter) {
            Some(name) => {
                self.warnings.push(
                    route.item_pointer,
                    format!("`{text}` is read as the parameter `{{{name}}}`"),
                );
                format!("{{{name}}}")
            }
            None => text.to_owned(),
        };
        Vec::from_iter(route.path.split('/').map(segment)).join("/")
    }

    /// Path parameters in the route's order, then the others.
    pub(super) fn parameters(
        &mut self,
        route: Route<'d>,
        template: &mut Template,
    ) -> Vec<Parameter> {
        let mut declared = self.declared(route);
        let mut parameters = Vec::new();
        for (name, spans) in &template.placeholders {
            let is_exact =
                |p: &Parameter| p.place == Place::Path && p.wire.trim_matches(['+', '*']) == name;
            let is_close = |p: &Parameter| {
                p.place == Place::Path
                    && p.wire.eq_ignore_ascii_case(name)
                    && !template
                        .placeholders
                        .iter()
                        .any(|(other, _)| *other == p.wire)
            };
            let found = declared
                .iter()
                .position(is_exact)
                .or_else(|| declared.iter().position(is_close));
            let mut parameter = found.map(|at| declared.remove(at)).unwrap_or_else(|| {
                let message = format!(
                    "the path parameter `{name}` is not declared; it takes any text or number"
                );
                self.warnings.push(route.pointer, message);
                undeclared(name, Place::Path, route.pointer)
            });
            parameter.wire.clone_from(name);
            parameter.spans_segments = *spans;
            parameters.push(parameter);
        }
        for (wire, name) in &template.query {
            let in_path = declared
                .iter()
                .position(|p| p.place == Place::Path && p.wire == *name);
            let moved = in_path.map(|at| declared.remove(at));
            if !declared
                .iter()
                .any(|p| p.place == Place::Query && p.wire == *wire)
            {
                let parameter =
                    moved.unwrap_or_else(|| undeclared(name, Place::Query, route.pointer));
                declared.push(Parameter {
                    wire: wire.clone(),
                    place: Place::Query,
                    style: Style::Form,
                    ..parameter
                });
            }
        }
        // Drops a fixed query pair that is also a required parameter, so it is not sent twice.
        let is_given = |name: &str| {
            declared
                .iter()
                .any(|p| p.place == Place::Query && p.required && p.wire == name)
        };
        template
            .fixed_query
            .retain(|pair| !is_given(pair.split('=').next().unwrap_or_default()));
        for parameter in declared {
            if parameter.place == Place::Path {
                let message = format!(
                    "the path parameter `{}` is not in the route; it is left out",
                    parameter.wire
                );
                self.warnings.push(&parameter.pointer, message);
            } else {
                parameters.push(parameter);
            }
        }
        parameters
    }

    /// The path item's parameters and the operation's, which override them.
    fn declared(&mut self, route: Route<'d>) -> Vec<Parameter> {
        let mut found = IndexMap::new();
        let lists = [
            (route.item_pointer, &route.item.parameters),
            (route.pointer, &route.operation.parameters),
        ];
        for (owner, list) in lists {
            for (index, parameter) in list.iter().enumerate() {
                let at = format!("{owner}/parameters/{index}");
                let (parameter, pointer) = self.document.resolve(parameter, &at);
                let (place, name) = (place(parameter), &parameter.parameter_data_ref().name);
                let key = if place == Place::Header {
                    name.to_ascii_lowercase()
                } else {
                    name.clone()
                };
                // The request sets these itself.
                if place == Place::Header
                    && ["accept", "content-type", "content-length"].contains(&&*key)
                {
                    continue;
                }
                let earlier = found.insert((place, key), (parameter, pointer, owner));
                if earlier.is_some_and(|(_, _, earlier_owner)| earlier_owner == owner) {
                    self.warnings.push(
                        &at,
                        format!("the parameter `{name}` is declared twice; the last one counts"),
                    );
                }
            }
        }
        found
            .into_values()
            .map(|(parameter, pointer, _)| self.parameter(parameter, pointer))
            .collect()
    }

    fn parameter(&mut self, parameter: &'d openapiv3::Parameter, pointer: String) -> Parameter {
        let data = parameter.parameter_data_ref();
        let placement = self.placement(Section::Parameters, &pointer, &data.name);
        let (mut style, allow_reserved) = match parameter {
            openapiv3::Parameter::Query {
                style,
                allow_reserved,
                ..
            } => (query_style(style), *allow_reserved),
            openapiv3::Parameter::Path {
                style: PathStyle::Label,
                ..
            } => (Style::Label, false),
            openapiv3::Parameter::Path {
                style: PathStyle::Matrix,
                ..
            } => (Style::Matrix, false),
            openapiv3::Parameter::Path { .. } | openapiv3::Parameter::Header { .. } => {
                (Style::Simple, false)
            }
            openapiv3::Parameter::Cookie { .. } => (Style::Form, false),
        };
        let node = match &data.format {
            ParameterSchemaOrContent::Schema(schema) => Some(Node::new(
                schema,
                format!("{pointer}/schema"),
                placement.clone(),
            )),
            ParameterSchemaOrContent::Content(content) => {
                let offers = media::offers(self.document, content, &pointer, &placement);
                let offer = offers.into_iter().min_by_key(media::Offer::rank);
                if offer.as_ref().is_some_and(|offer| offer.kind == Kind::Json) {
                    style = Style::Json;
                }
                offer.and_then(|offer| offer.node)
            }
        };
        let style = match (extended_style(&data.extensions), style) {
            (Some(Style::QueryString), Style::Json) => Style::JsonQueryString,
            (extended, style) => extended.unwrap_or(style),
        };
        let ty = self.type_of(node.as_slice(), &placement).non_null().clone();
        let is_text = node
            .as_ref()
            .is_none_or(|node| is_blank(self.document, node.source));
        let is_text = is_text && !matches!(style, Style::Json | Style::DeepObject);
        let mut docs = Annotations::of(self.document, node.as_slice()).docs;
        docs.description = annotations::text(data.description.as_deref()).or(docs.description);
        docs.deprecated |= data.deprecated == Some(true);
        let place = place(parameter);
        Parameter {
            style,
            explode: style == Style::DeepObject
                || data.explode.unwrap_or(matches!(
                    style,
                    Style::Form | Style::Cookie | Style::QueryString
                )),
            allow_reserved: allow_reserved || data.extensions.contains_key(RESERVED),
            required: data.required || place == Place::Path,
            ty: if is_text {
                Type::Scalar(Scalar::String)
            } else {
                ty
            },
            docs,
            is_declared: true,
            extensions: annotations::normkit_extensions(&data.extensions),
            ..undeclared(&data.name, place, &pointer)
        }
    }
}

fn undeclared(name: &str, place: Place, pointer: &str) -> Parameter {
    Parameter {
        wire: name.to_owned(),
        name: String::new(),
        rename: None,
        pointer: pointer.to_owned(),
        place,
        style: Style::Simple,
        explode: false,
        allow_reserved: false,
        spans_segments: false,
        required: true,
        is_declared: false,
        ty: Type::Scalar(Scalar::String),
        docs: Docs::default(),
        extensions: Default::default(),
    }
}

fn place(parameter: &openapiv3::Parameter) -> Place {
    match parameter {
        openapiv3::Parameter::Path { .. } => Place::Path,
        openapiv3::Parameter::Query { .. } => Place::Query,
        openapiv3::Parameter::Header { .. } => Place::Header,
        openapiv3::Parameter::Cookie { .. } => Place::Cookie,
    }
}

pub(super) fn query_style(style: &QueryStyle) -> Style {
    match style {
        QueryStyle::Form => Style::Form,
        QueryStyle::SpaceDelimited => Style::SpaceDelimited,
        QueryStyle::PipeDelimited => Style::PipeDelimited,
        QueryStyle::DeepObject => Style::DeepObject,
    }
}

/// A style that OpenAPI 3.0 has no word for, or does not allow in that place.
pub(super) fn extended_style(extensions: &IndexMap<String, Value>) -> Option<Style> {
    match extensions.get(STYLE)?.as_str()? {
        "querystring" => Some(Style::QueryString),
        "spaceDelimited" => Some(Style::SpaceDelimited),
        "pipeDelimited" => Some(Style::PipeDelimited),
        "tabDelimited" => Some(Style::TabDelimited),
        "cookie" => Some(Style::Cookie),
        _ => None,
    }
}
