# Each schema admits exactly one value, so Prism accepts a request only if it reads that value back.
# Left out is what Prism cannot judge: it crashes on a comma in a path, refuses one in a form,
# misreads spaceDelimited and an exploded object in the label style, and does not check the
# values of cookies or of parameters with `content`.
openapi: 3.0.3
info: { title: Styles, version: "1" }
paths:
  /path/simple/{value}:
    get:
      operationId: path-simple
      parameters:
        - { name: value, in: path, required: true, style: simple, explode: false, schema: { $ref: "#/components/schemas/Phrase" } }
      responses: { "204": { description: Accepted } }
  /path/label/{value}:
    get:
      operationId: path-label
      parameters:
        - { name: value, in: path, required: true, style: label, explode: false, schema: { $ref: "#/components/schemas/Word" } }
      responses: { "204": { description: Accepted } }
  /path/label-list/{value}:
    get:
      operationId: path-label-list
      parameters:
        - { name: value, in: path, required: true, style: label, explode: true, schema: { $ref: "#/components/schemas/List" } }
      responses: { "204": { description: Accepted } }
  /path/matrix/{value}:
    get:
      operationId: path-matrix
      parameters:
        - { name: value, in: path, required: true, style: matrix, explode: false, schema: { $ref: "#/components/schemas/Word" } }
      responses: { "204": { description: Accepted } }
  /path/matrix-list/{value}:
    get:
      operationId: path-matrix-list
      parameters:
        - { name: value, in: path, required: true, style: matrix, explode: true, schema: { $ref: "#/components/schemas/List" } }
      responses: { "204": { description: Accepted } }
  /path/matrix-object/{value}:
    get:
      operationId: path-matrix-object
      parameters:
        - { name: value, in: path, required: true, style: matrix, explode: true, schema: { $ref: "#/components/schemas/Size" } }
      responses: { "204": { description: Accepted } }
  /query/form:
    get:
      operationId: query-form
      parameters:
        - { name: phrase, in: query, required: true, style: form, explode: false, schema: { $ref: "#/components/schemas/Phrase" } }
        - { name: list, in: query, required: true, style: form, explode: false, schema: { $ref: "#/components/schemas/List" } }
        - { name: size, in: query, required: true, style: form, explode: false, schema: { $ref: "#/components/schemas/Size" } }
      responses: { "204": { description: Accepted } }
  /header/simple:
    get:
      operationId: header-simple
      parameters:
        - { name: x-word, in: header, required: true, style: simple, explode: false, schema: { $ref: "#/components/schemas/Word" } }
        - { name: x-list, in: header, required: true, style: simple, explode: false, schema: { $ref: "#/components/schemas/List" } }
        - { name: x-size, in: header, required: true, style: simple, explode: false, schema: { $ref: "#/components/schemas/Size" } }
      responses: { "204": { description: Accepted } }
  /query/form-exploded:
    get:
      operationId: query-form-exploded
      parameters:
        - { name: phrase, in: query, required: true, style: form, explode: true, schema: { $ref: "#/components/schemas/Phrase" } }
        - { name: list, in: query, required: true, style: form, explode: true, schema: { $ref: "#/components/schemas/List" } }
        - { name: size, in: query, required: true, style: form, explode: true, schema: { $ref: "#/components/schemas/Size" } }
      responses: { "204": { description: Accepted } }
  /header/simple-exploded:
    get:
      operationId: header-simple-exploded
      parameters:
        - { name: x-word, in: header, required: true, style: simple, explode: true, schema: { $ref: "#/components/schemas/Word" } }
        - { name: x-list, in: header, required: true, style: simple, explode: true, schema: { $ref: "#/components/schemas/List" } }
        - { name: x-size, in: header, required: true, style: simple, explode: true, schema: { $ref: "#/components/schemas/Size" } }
      responses: { "204": { description: Accepted } }
  /query/delimited:
    get:
      operationId: query-delimited
      parameters:
        - { name: pipes, in: query, required: true, style: pipeDelimited, explode: false, schema: { $ref: "#/components/schemas/List" } }
      responses: { "204": { description: Accepted } }
  /query/deep:
    get:
      operationId: query-deep
      parameters:
        - { name: size, in: query, required: true, style: deepObject, explode: true, schema: { $ref: "#/components/schemas/Size" } }
      responses: { "204": { description: Accepted } }
  /query/reserved:
    get:
      operationId: query-reserved
      parameters:
        - { name: link, in: query, required: true, allowReserved: true, schema: { type: string, pattern: '^a/b:c\?d&e$' } }
      responses: { "204": { description: Accepted } }
  /body/json:
    post:
      operationId: body-json
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Order" }
      responses: { "204": { description: Accepted } }
  /body/merge-patch:
    post:
      operationId: body-merge-patch
      requestBody:
        required: true
        content:
          application/merge-patch+json:
            schema: { $ref: "#/components/schemas/Size" }
      responses: { "204": { description: Accepted } }
  /body/form:
    post:
      operationId: body-form
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: { $ref: "#/components/schemas/Fields" }
            encoding: { list: { style: pipeDelimited, explode: false }, phrase: { style: form } }
      responses: { "204": { description: Accepted } }
  /body/multipart:
    post:
      operationId: body-multipart
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema: { $ref: "#/components/schemas/Upload" }
      responses: { "204": { description: Accepted } }
  /body/text:
    post:
      operationId: body-text
      requestBody:
        required: true
        content:
          text/plain:
            schema: { $ref: "#/components/schemas/Phrase" }
      responses: { "204": { description: Accepted } }
  /body/binary:
    post:
      operationId: body-binary
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: { type: string, format: binary }
      responses: { "204": { description: Accepted } }
  /secure/bearer:
    get:
      operationId: secure-bearer
      security: [{ bearer: [] }]
      responses: { "204": { description: Accepted } }
  /secure/basic:
    get:
      operationId: secure-basic
      security: [{ basic: [] }]
      responses: { "204": { description: Accepted } }
  /secure/oauth:
    get:
      operationId: secure-oauth
      security: [{ oauth: [] }]
      responses: { "204": { description: Accepted } }
  /secure/header:
    get:
      operationId: secure-header
      security: [{ header: [] }]
      responses: { "204": { description: Accepted } }
  /secure/query:
    get:
      operationId: secure-query
      security: [{ query: [] }]
      responses: { "204": { description: Accepted } }
  /secure/cookie:
    get:
      operationId: secure-cookie
      security: [{ cookie: [] }]
      responses: { "204": { description: Accepted } }
components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
    basic: { type: http, scheme: basic }
    oauth: { type: oauth2, flows: { clientCredentials: { tokenUrl: /token, scopes: {} } } }
    header: { type: apiKey, in: header, name: X-Key }
    query: { type: apiKey, in: query, name: key }
    cookie: { type: apiKey, in: cookie, name: key }
  schemas:
    Word: { type: string, pattern: "^blue$" }
    Phrase: { type: string, pattern: '^é & 2\+2=4\?$' }
    List:
      type: array
      minItems: 3
      maxItems: 3
      uniqueItems: true
      items: { type: integer, minimum: 1, maximum: 3 }
    Size:
      type: object
      required: [w, h]
      properties:
        w: { type: integer, minimum: 3, maximum: 3 }
        h: { type: integer, minimum: 8, maximum: 8 }
    Order:
      type: object
      required: [phrase, size]
      additionalProperties: false
      properties:
        phrase: { $ref: "#/components/schemas/Phrase" }
        size: { $ref: "#/components/schemas/Size" }
        unset: { type: string }
    Fields:
      type: object
      required: [phrase, list]
      properties:
        phrase: { $ref: "#/components/schemas/Phrase" }
        list: { type: array, minItems: 2, maxItems: 2, items: { $ref: "#/components/schemas/Word" } }
    Upload:
      type: object
      required: [word, file]
      properties:
        word: { $ref: "#/components/schemas/Word" }
        file: { type: string, format: binary }
