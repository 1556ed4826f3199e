//! Operations, their order, and choosing among them.

use crate::document::STYLE;
use crate::fixture::{V3_0, text, yaml};
use crate::upgrade::select;

#[test]
fn openapi_3_2() {
    let document = text(
        "openapi: 3.2.0\n",
        "paths:
  /z:
    query:
      parameters: [{name: all, in: querystring, content: {application/json: {schema: {}}}}, {name: c, in: cookie, style: cookie}]
      responses: {200: {content: {application/jsonl: {$ref: '#/components/mediaTypes/Lines'}}}}
    post: {}
    additionalOperations: {LINK: {}}
    get: {}
  /a: {get: {}}
components: {mediaTypes: {Lines: {itemSchema: {type: integer}}}}",
    );
    document.assert_warnings(&[]);
    assert_eq!(
        document.route_names(),
        ["QUERY /z", "POST /z", "LINK /z", "GET /z", "GET /a"]
    );
    let parameters = &document.operation_json(0)["parameters"];
    assert_eq!(
        [&parameters[0][STYLE], &parameters[1][STYLE]],
        ["querystring", "cookie"]
    );
    let media = &document.routes[0].operation.responses.responses[0]
        .as_item()
        .unwrap()
        .content[0];
    assert_eq!(
        serde_json::to_value(document.item_schema(media)).unwrap(),
        yaml("{type: integer}")
    );
}

#[test]
fn a_sloppy_operation_is_kept() {
    let document = text(
        V3_0,
        "paths:
  pets/{id}:
    GET:
      tags: pets
      parameters:
      - {name: id}
      - {in: query}
      - {name: n, in: Query, type: integer, required: 'true'}
      responses: {2xx: Fine, ok: {}}
    put: null",
    );
    document.assert_warnings(&[
        ("#/paths/pets~1{id}/GET/parameters/0", "`in: path`"),
        ("#/paths/pets~1{id}/GET/parameters/1", "no name"),
        ("#/paths/pets~1{id}", "does not start with `/`"),
        ("#/paths/pets~1{id}/GET/responses/ok", "not a status code"),
    ]);
    assert_eq!(document.route_names(), ["GET /pets/{id}"]);
    let expected = "{tags: [pets], responses: {2XX: {description: Fine}}, parameters: [
        {name: id, in: path, required: true, style: simple, schema: {type: string}},
        {name: n, in: query, required: true, style: form, schema: {type: integer}}]}";
    assert_eq!(document.operation_json(0), yaml(expected));
}

#[test]
fn an_encoding_explodes_unless_it_says_otherwise() {
    let encodings =
        "{a: {contentType: text/plain}, b: {explode: false}, c: {style: pipeDelimited}}";
    let document = text(
        V3_0,
        &format!(
            "paths: {{/a: {{post: {{requestBody: {{content: {{a/b: {{encoding: {encodings}}}}}}}}}}}}}"
        ),
    );
    assert_eq!(
        document.operation_json(0)["requestBody"]["content"]["a/b"]["encoding"],
        yaml(
            "{a: {contentType: text/plain, explode: true}, b: {style: form, contentType: null}, c: {style: pipeDelimited, contentType: null}}"
        )
    );
}

#[test]
fn only_takes_tags_ids_and_paths() {
    let selected = |names: &[&str]| {
        let mut document = text(
            V3_0,
            "paths:
  /pets: {get: {tags: [Pet Shop], operationId: listPets}, post: {tags: [Pet Shop]}}
  /users: {get: {tags: [users]}, put: {}}",
        );
        let names: Vec<_> = names.iter().map(ToString::to_string).collect();
        select(&mut document, &names)
            .map(|()| document.route_names().join(", "))
            .map_err(|error| error.to_string())
    };
    assert_eq!(selected(&["Pet Shop"]).unwrap(), "GET /pets, POST /pets");
    assert_eq!(
        selected(&["users", "list_pets"]).unwrap(),
        "GET /pets, GET /users"
    );
    assert_eq!(selected(&["/users"]).unwrap(), "GET /users, PUT /users");
    assert_eq!(selected(&["PUT /users"]).unwrap(), "PUT /users");
    assert!(
        selected(&["user"])
            .unwrap_err()
            .contains("did you mean `users`?")
    );
    assert!(
        selected(&["orders"])
            .unwrap_err()
            .contains("the tags are `Pet Shop`, `users`")
    );
}
