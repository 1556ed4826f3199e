# A document store: no named schemas, envelopes, free-form records and keys that clients choose.
openapi: 3.0.3
info: { title: Records, version: "1" }
paths:
  /boxes/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: string } }
    delete:
      operationId: deleteBox
      responses:
        '204':
          description: Done.
  /boxes/{box_id}/records:
    parameters:
      - { name: box_id, in: path, required: true, schema: { type: string } }
    get:
      operationId: listRecords
      parameters:
        - { name: id, in: query, schema: { type: string } }
        - { name: _limit, in: query, schema: { type: integer } }
        - { name: _token, in: query, schema: { type: string } }
        - { name: _since, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: array, items: { type: object, additionalProperties: {} } } } } } }
    post:
      operationId: createRecord
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } }
  /boxes/{box_id}/records/{id}:
    parameters:
      - { name: box_id, in: path, required: true, schema: { type: string } }
      - { name: id, in: path, required: true, schema: { type: string } }
    get:
      operationId: getRecord
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } }
    put:
      operationId: putRecord
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } }
        '201':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } }
    delete:
      operationId: deleteRecord
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: object, additionalProperties: {} } } } } }
