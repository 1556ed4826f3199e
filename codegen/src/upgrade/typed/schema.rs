//! Schemas.

use openapiv3::{
    AdditionalProperties, AnySchema, Discriminator, ReferenceOr, Schema, SchemaData, SchemaKind,
};

use super::{Reader, extensions, external_docs, is_set, json, members, text};
use crate::tree::Node;

impl Reader<'_> {
    pub(super) fn schema(&mut self, node: &Node) -> Schema {
        self.check_spelling(node);
        let mut data = SchemaData {
            nullable: is_set(node, "nullable"),
            read_only: is_set(node, "readOnly"),
            write_only: is_set(node, "writeOnly"),
            deprecated: is_set(node, "deprecated"),
            external_docs: external_docs(node),
            example: json(node, "example"),
            title: text(node, "title"),
            description: text(node, "description"),
            discriminator: node
                .get("discriminator")
                .and_then(|node| self.discriminator(node)),
            default: json(node, "default"),
            extensions: extensions(node),
        };
        let mut keywords = AnySchema::default();
        for (key, value) in node.entries() {
            let number = || value.as_number()?.as_f64();
            let count = || {
                number()
                    .filter(|count| *count >= 0.0)
                    .map(|count| count as usize)
            };
            match key {
                "type" => keywords.typ = value.as_str().map(str::to_owned),
                "format" => keywords.format = value.as_str().map(str::to_owned),
                "pattern" => keywords.pattern = value.as_text().map(str::to_owned),
                "multipleOf" => keywords.multiple_of = number(),
                "minimum" => keywords.minimum = number(),
                "maximum" => keywords.maximum = number(),
                "exclusiveMinimum" => keywords.exclusive_minimum = value.as_flag(),
                "exclusiveMaximum" => keywords.exclusive_maximum = value.as_flag(),
                "minLength" => keywords.min_length = count(),
                "maxLength" => keywords.max_length = count(),
                "minItems" => keywords.min_items = count(),
                "maxItems" => keywords.max_items = count(),
                "minProperties" => keywords.min_properties = count(),
                "maxProperties" => keywords.max_properties = count(),
                "uniqueItems" => keywords.unique_items = value.as_flag(),
                "enum" => keywords.enumeration = self.elements(key, value).iter().map(Node::to_json).collect(),
                "required" => keywords.required = value.items().iter().filter_map(Node::as_text).map(str::to_owned).collect(),
                "properties" => keywords.properties = value.entries().map(|(name, node)| (name.to_owned(), self.boxed(node))).collect(),
                "additionalProperties" => keywords.additional_properties = Some(self.additional_properties(value)),
                "items" => keywords.items = Some(self.boxed(value)),
                "prefixItems" => self.nest(&mut data.extensions, value.items()),
                "allOf" => keywords.all_of = self.schemas(key, value),
                "anyOf" => keywords.any_of = self.schemas(key, value),
                "oneOf" => keywords.one_of = self.schemas(key, value),
                "not" => keywords.not = Some(Box::new(self.or_reference(value, Self::schema))),
                "$ref" => self.context.warn(value, format!("`$ref` is {}, not a string; in YAML, put quotes around a reference that starts with `#`", value.describe_type())),
                _ => {}
            }
        }
        Schema {
            schema_data: data,
            schema_kind: SchemaKind::Any(keywords),
        }
    }

    fn boxed(&mut self, node: &Node) -> ReferenceOr<Box<Schema>> {
        self.or_reference(node, |reader, node| Box::new(reader.schema(node)))
    }

    fn schemas(&mut self, key: &str, node: &Node) -> Vec<ReferenceOr<Schema>> {
        self.elements(key, node)
            .iter()
            .map(|node| self.or_reference(node, Self::schema))
            .collect()
    }

    fn elements<'n>(&mut self, key: &str, node: &'n Node) -> &'n [Node] {
        if node.as_array().is_none() && !node.is_null() {
            self.context.warn(
                node,
                format!(
                    "`{key}` is {}, not a list; it is ignored",
                    node.describe_type()
                ),
            );
        }
        node.items()
    }

    /// `true` and `false` have become `{}` and `{not: {}}`, as in any other place for a schema.
    fn additional_properties(&mut self, node: &Node) -> AdditionalProperties {
        let is_empty = |node: &Node| node.entries().next().is_none();
        match node.get("not") {
            Some(not) if is_empty(not) => AdditionalProperties::Any(false),
            None if is_empty(node) => AdditionalProperties::Any(true),
            _ => AdditionalProperties::Schema(Box::new(self.or_reference(node, Self::schema))),
        }
    }

    fn discriminator(&mut self, node: &Node) -> Option<Discriminator> {
        let Some(property_name) = text(node, "propertyName") else {
            self.context.warn(
                node,
                "the discriminator has no `propertyName`; it is ignored",
            );
            return None;
        };
        let mapping = members(node, "mapping")
            .filter_map(|(value, target)| Some((value.to_owned(), target.as_str()?.to_owned())));
        Some(Discriminator {
            property_name,
            mapping: mapping.collect(),
            extensions: extensions(node),
        })
    }
}
