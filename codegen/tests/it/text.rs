//! No text in a spec becomes code, a key of the manifest, or a path.

use proc_macro2::{TokenStream, TokenTree};

use crate::project::Project;

/// `TEXT` stands wherever a spec may have any text.
const SPEC: &str = r##"{
  "openapi": "3.1.0",
  "info": {"title": "TEXT", "version": "TEXT", "description": "TEXT"},
  "externalDocs": {"url": "TEXT"},
  "servers": [{"url": "TEXT{v}", "description": "TEXT", "variables": {"v": {"default": "TEXT", "enum": ["TEXT"]}, "TEXT": {"default": ""}}}],
  "tags": [{"name": "TEXT", "description": "TEXT"}],
  "security": [{"TEXT": ["TEXT"]}],
  "paths": {"/TEXT/{id}": {
    "get": {
      "operationId": "TEXT", "tags": ["TEXT"], "summary": "TEXT", "description": "TEXT", "deprecated": true, "servers": [{"url": "TEXT"}],
      "parameters": [
        {"name": "id", "in": "path", "description": "TEXT"},
        {"name": "TEXT", "in": "query", "schema": {"enum": ["TEXT"], "default": "TEXT"}},
        {"name": "TEXT", "in": "header", "required": true}],
      "responses": {"200": {"description": "TEXT", "headers": {"TEXT": {}}, "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Pet"}}}}}},
    "put": {
      "requestBody": {"description": "TEXT", "content": {"multipart/form-data": {
        "schema": {"properties": {"TEXT": {"type": "string"}}}, "encoding": {"TEXT": {"contentType": "TEXT"}}}}},
      "responses": {"200": {"content": {"TEXT": {"schema": {"type": "TEXT"}}}}}},
    "additionalOperations": {"TEXT": {"requestBody": {"content": {"TEXT": {}}}}}}},
  "components": {
    "securitySchemes": {"TEXT": {"type": "apiKey", "in": "header", "name": "TEXT", "description": "TEXT"}, "b": {"type": "http", "scheme": "TEXT"}},
    "schemas": {
      "Pet": {"properties": {"id": {"type": "integer"}, "TEXT": {"type": "string", "format": "TEXT", "example": "TEXT"}, "gone": {"$ref": "#/TEXT"}}},
      "TEXT": {"title": "TEXT", "description": "TEXT", "oneOf": [{"$ref": "#/components/schemas/Pet"}, {"title": "TEXT", "properties": {"TEXT": {"const": "TEXT"}}}],
        "discriminator": {"propertyName": "TEXT", "mapping": {"TEXT": "Pet"}}}}}
}"##;

const ESCAPES: [&str; 7] = [
    r#""); escaped!(); (""#,
    r##""#); escaped!(); \"##,
    "*/ escaped!(); /* /*",
    "a\nescaped!();\r\u{2028}escaped!();\n",
    "\"\n[dependencies.escaped]\n'''",
    "../../../escaped",
    "/escaped\\..\\..\0\u{202e}",
];

fn calls_escaped(tokens: TokenStream) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is_call = |pair: &[TokenTree]| matches!(pair, [TokenTree::Ident(name), TokenTree::Punct(mark)] if name == "escaped" && mark.as_char() == '!');
    tokens.windows(2).any(is_call)
        || tokens
            .iter()
            .any(|token| matches!(token, TokenTree::Group(group) if calls_escaped(group.stream())))
}

#[test]
fn text_stays_text() {
    assert!(calls_escaped("fn a() { escaped!(); }".parse().unwrap()));
    for text in ESCAPES {
        let project = Project::new();
        let quoted = serde_json::to_string(text).unwrap();
        project.write(
            "spec.yaml",
            &SPEC.replace("TEXT", &quoted[1..quoted.len() - 1]),
        );
        project.run(0, "generate spec.yaml --out a/b/c/api");

        let mut files = project.files("");
        files.retain(|path, _| path != "spec.yaml" && path != "a/b/c/api/.normkit-files");
        let manifest: toml::Table = files
            .remove("a/b/c/api/Cargo.toml")
            .unwrap()
            .parse()
            .unwrap();
        assert_eq!(
            Vec::from_iter(manifest["dependencies"].as_table().unwrap().keys()),
            ["normkit", "serde"]
        );
        assert!(files.len() > 3);
        for (path, code) in files {
            assert!(
                path.starts_with("a/b/c/api/src/") && path.ends_with(".rs"),
                "{text:?} made {path}"
            );
            syn::parse_file(&code)
                .unwrap_or_else(|error| panic!("{text:?} broke {path}: {error}\n{code}"));
            // rustc refuses the last two in source.
            assert!(
                !calls_escaped(code.parse().unwrap()) && !code.contains(['\0', '\r', '\u{202e}']),
                "{text:?} escaped in {path}:\n{code}"
            );
        }
    }
}
