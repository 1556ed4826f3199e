//! Schemas of every draft, and sloppy ones.

use crate::document::{Document, keywords};
use crate::fixture::{V3_0, V3_1, text, yaml};

fn with_schema(version: &str, schema: &str) -> Document {
    let schema = schema.replace("REF", "'#/components/schemas/Other'");
    text(
        version,
        &format!("components: {{schemas: {{Other: {{}}, S: {schema}}}}}"),
    )
}

#[track_caller]
fn assert_upgrades(version: &str, warnings: usize, cases: &[(&str, &str)]) {
    for (written, expected) in cases {
        let document = with_schema(version, written);
        assert_eq!(
            document.schema_json("S"),
            yaml(&expected.replace("REF", "'#/components/schemas/Other'")),
            "{written}"
        );
        assert_eq!(
            document.warnings.len(),
            warnings,
            "{written}: {:?}",
            document.warnings
        );
    }
}

#[test]
fn json_schema_2020() {
    assert_upgrades(
        V3_1,
        0,
        &[
            ("true", "{}"),
            ("false", "{not: {}}"),
            ("{const: hut}", "{enum: [hut]}"),
            ("{type: [string, 'null']}", "{type: string, nullable: true}"),
            ("{type: [string, null]}", "{type: string, nullable: true}"),
            ("{type: [integer, number]}", "{type: number}"),
            (
                "{type: [array, string], items: {$ref: REF}, maxLength: 3}",
                "{anyOf: [{type: array, items: {$ref: REF}}, {type: string, maxLength: 3}]}",
            ),
            (
                "{oneOf: [{type: 'null'}, {$ref: REF}]}",
                "{oneOf: [{$ref: REF}], nullable: true}",
            ),
            (
                "{type: number, exclusiveMinimum: 0, examples: [2.5]}",
                "{type: number, minimum: 0.0, exclusiveMinimum: true, example: 2.5}",
            ),
            (
                "{$ref: REF, required: [id], description: D}",
                "{allOf: [{$ref: REF}], required: [id], description: D}",
            ),
            (
                "{contentMediaType: image/png}",
                "{type: string, format: binary}",
            ),
            (
                "{type: string, contentEncoding: base64, contentMediaType: image/png}",
                "{type: string, format: byte}",
            ),
            (
                "{type: string, contentMediaType: application/json}",
                "{type: string}",
            ),
            (
                "{patternProperties: {^a: {type: string}}, additionalProperties: false}",
                "{additionalProperties: {type: string}}",
            ),
            (
                "{unevaluatedProperties: {type: string}}",
                "{additionalProperties: {type: string}}",
            ),
            (
                "{properties: {a: {}}, if: {}, then: {properties: {a: {const: 1}, b: {type: string}}}}",
                "{properties: {a: {}, b: {type: string}}}",
            ),
        ],
    );
}

#[test]
fn older_drafts() {
    assert_upgrades(
        V3_0,
        0,
        &[
            ("{$ref: REF, type: object, required: [id]}", "{$ref: REF}"),
            (
                "{$ref: REF, nullable: true}",
                "{allOf: [{$ref: REF}], nullable: true}",
            ),
            (
                "{properties: {a: {required: true}, required: {}}, required: [b]}",
                "{properties: {a: {}, required: {}}, required: [b, a]}",
            ),
            ("{items: [{type: string}]}", "{items: {type: string}}"),
            ("{allOf: {$ref: REF}}", "{allOf: [{$ref: REF}]}"),
            ("{type: file}", "{type: string, format: binary}"),
            (
                "{discriminator: kind}",
                "{discriminator: {propertyName: kind}}",
            ),
            (
                "{additionalProperties: false, readOnly: 'true', maxLength: '5'}",
                "{additionalProperties: false, readOnly: true, maxLength: 5}",
            ),
            (
                "{type: string, enum: [007, 1.10, true, null]}",
                "{type: string, enum: ['007', '1.10', 'true', null]}",
            ),
            (
                "{type: integer, enum: ['1', 2.0, 18446744073709551615]}",
                "{type: integer, enum: [1, 2, 18446744073709551615]}",
            ),
            (
                "{type: array, items: {type: string}, enum: [a]}",
                "{type: array, items: {type: string, enum: [a]}}",
            ),
        ],
    );
}

#[test]
fn faults_cost_a_warning_and_that_keyword() {
    assert_upgrades(
        V3_0,
        1,
        &[
            (
                "{type: integer, default: '10'}",
                "{type: integer, default: 10}",
            ),
            (
                "{type: integer, default: ten, minimum: 1}",
                "{type: integer, minimum: 1.0}",
            ),
            ("{type: array, example: a}", "{type: array}"),
            (
                "{type: integer, enum: [1, two]}",
                "{type: integer, enum: [1]}",
            ),
            (
                "{type: object, items: {$ref: REF}}",
                "{anyOf: [{type: array, items: {$ref: REF}}, {$ref: REF}]}",
            ),
            ("{type: Long}", "{type: integer, format: int64}"),
            ("{type: Pet, description: D}", "{description: D}"),
            (
                "{properties: {a: string, b: {}}}",
                "{properties: {a: {type: string}, b: {}}}",
            ),
            ("{properties: {a: null}}", "{properties: {a: {}}}"),
            ("{type: string, enum: a}", "{type: string}"),
            ("{discriminator: {}}", "{}"),
        ],
    );
}

#[test]
fn tuples_keep_the_order_of_their_properties() {
    for tuple in [
        "{prefixItems: [{$ref: REF}, {properties: {z: {}, a: {}}}], items: false}",
        "{items: [{$ref: REF}, {properties: {z: {}, a: {}}}], additionalItems: false}",
    ] {
        let document = with_schema(V3_1, tuple);
        let schema = document.schemas()["S"].as_item().unwrap();
        let [first, second] = document.prefix_items(schema) else {
            panic!("not a pair")
        };
        assert_eq!(document.resolve(first, "").1, "#/components/schemas/Other");
        assert_eq!(
            Vec::from_iter(keywords(second.as_item().unwrap()).properties.keys()),
            ["z", "a"]
        );
        assert_eq!(
            (keywords(schema).max_items, &keywords(schema).items),
            (Some(2), &None)
        );
    }
}
