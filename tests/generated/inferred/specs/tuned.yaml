# What only settings can tell. See tuned.toml and build.rs for the others.
openapi: 3.0.3
info: { title: Tuned, version: "1" }
paths:
  /parts:
    get:
      operationId: listParts
      parameters:
        - { name: brand, in: query, schema: { type: string } }
        - { name: flavour, in: query, schema: { type: string } }
        - { name: p, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Part' } } } }
    post:
      operationId: createPart
      requestBody: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Part' } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Part' } } }
  /prices/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getPrice
      parameters:
        - { name: currency, in: query, schema: { type: string } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Price' } } }
  /rate:
    get:
      operationId: getRate
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { value: { type: integer } } } } }
  /badges:
    get:
      operationId: listBadges
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Badge' } } } }
  /reindex:
    post:
      operationId: reindex
      responses:
        '204':
          description: Done.
components:
  schemas:
    Part: { type: object, properties: { serial: { type: string }, maker: { type: string }, owner: { $ref: '#/components/schemas/Owner' }, notes: { type: array, items: { $ref: '#/components/schemas/Note' } }, stamp: { $ref: '#/components/schemas/Stamp' } } }
    Owner: { type: object, properties: { id: { type: integer }, name: { type: string } } }
    Note: { type: object, x-normkit-pk: [ref], properties: { ref: { type: string }, text: { type: string } } }
    Stamp: { type: object, required: [id], properties: { id: { type: integer }, created_at: { type: string } } }
    Badge: { type: object, required: [owner], properties: { owner: { $ref: '#/components/schemas/Owner' }, level: { type: integer } } }
    Price: { type: object, properties: { id: { type: integer }, amount: { type: integer } } }
