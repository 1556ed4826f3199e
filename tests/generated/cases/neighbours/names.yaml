openapi: 3.0.3
info: { title: "Names <b>and</b> [more]", version: '1' }
servers:
  - url: /{self}/v1
    variables: { self: { default: eu } }
  - { url: 'https://sandbox.example', description: Sandbox }
paths:
  /a:
    get:
      operationId: request
      tags: [types]
      parameters:
        - { name: clone, in: query, schema: { type: string } }
        - { name: is_new, in: query, schema: { type: boolean }, deprecated: true }
        - { name: add, in: query, schema: { type: integer } }
        - { name: created<, in: query, schema: { type: integer } }
        - { name: created>, in: query, schema: { type: integer } }
        - { name: created, in: query, schema: { type: integer } }
        - { name: option, in: query, schema: { type: string, enum: [some, none] } }
      responses:
        '200':
          description: OK
          content: { application/json: { schema: { $ref: '#/components/schemas/Clashes' } } }
    put:
      operationId: types
      tags: [types]
      deprecated: true
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Clashes' } } }
      responses:
        '200':
          description: OK
          content: { application/json: { schema: { properties: { ok: { type: boolean } } } } }
    post:
      operationId: string
      tags: [types]
      parameters:
        - { name: a, in: query, required: true, schema: { type: string } }
      responses: { '204': { description: Done } }
  /b:
    get: { operationId: twice, tags: [Std], responses: { '204': { description: Done } } }
    post: { operationId: twice, tags: [std], responses: { '204': { description: Done } } }
    put: { operationId: std/replace, tags: [std], responses: { '204': { description: Done } } }
  /api/v2/{a}/{b}/{c}/{d}/{e}/{f}/{g}/{foo}:
    get:
      responses:
        '200': { $ref: '#/components/responses/Shared' }
components:
  responses:
    Shared:
      description: OK
      content: { application/json: { schema: { properties: { state: { enum: [state-a, a_b_c] } } } } }
  schemas:
    Clashes:
      type: object
      properties:
        new: { type: boolean }
        default: { type: boolean }
        links: { $ref: '#/components/schemas/Link' }
        _links: { $ref: '#/components/schemas/Maybe' }
        userId: { type: integer, nullable: true }
        user_id: { type: integer }
        result: { type: object, properties: { json: { $ref: '#/components/schemas/Json' }, raw: {} } }
        clashes: { type: string, enum: [unlisted, self, error] }
        名前: { type: string }
    Link: { type: object, properties: { href: { type: string } } }
    Maybe: { type: object, properties: { perhaps: { type: string, nullable: true } } }
    Json: { type: object, properties: { text: { type: string }, rest: {} } }
    Serialize: { type: object, properties: { a: { type: string } } }
    Schema: { type: object, properties: { a: { type: string } } }
    Some: { type: array, items: { $ref: '#/components/schemas/Some' } }
    Hash: { type: object, properties: { method: { type: string, enum: [md5, sha1] } } }
    Self: { type: string, enum: [a] }
    pet-item: { type: object, properties: { a: { type: string } } }
    PetItem: { type: object, properties: { b: { type: string } } }
    Responses: { type: object, properties: { kind: { type: string, enum: [a, b] } } }
    types: { type: object, properties: { kind: { type: string, enum: [c, d] } } }
    3d: { type: object, properties: { '1': { type: string, enum: [e] } } }
    con: { type: boolean }
