openapi: 3.0.3
info: { title: Wire, version: '1' }
paths:
  /styles/{simple}/{label}/{matrix}:
    parameters:
      - { name: page, in: query, required: true, schema: { type: string } }
    get:
      operationId: styles
      tags: [calls]
      parameters:
        - { name: page, in: query, schema: { type: integer } }
        - { name: simple, in: path, required: true, explode: true, schema: { $ref: '#/components/schemas/Size' } }
        - { name: label, in: path, required: true, style: label, explode: true, schema: { $ref: '#/components/schemas/Numbers' } }
        - { name: matrix, in: path, required: true, style: matrix, schema: { $ref: '#/components/schemas/Numbers' } }
        - { name: X-Ids, in: header, schema: { $ref: '#/components/schemas/Numbers' } }
        - { name: Accept, in: header, required: true, schema: { type: string } }
        - { name: theme, in: cookie, schema: { type: string } }
        - { name: next, in: query, allowReserved: true, schema: { type: string } }
        - { name: where, in: query, content: { application/json: { schema: { $ref: '#/components/schemas/Size' } } } }
        - { name: id, in: query, schema: { oneOf: [{ type: integer }, { type: string }] } }
      responses: { '204': { description: Done } }
  '/objects/{key+}?acl&part={part}#Action=Get':
    get:
      operationId: object
      tags: [calls]
      parameters:
        - { name: key, in: path, required: true, schema: { type: string } }
        - { name: part, in: path, required: true, schema: { type: integer } }
        - { name: stray, in: path, required: true, schema: { type: string } }
      responses:
        '200': { description: OK, content: { image/png: {}, image/jpeg: {} } }
  /notes/{undeclared}:
    put:
      operationId: note
      tags: [calls]
      requestBody: { required: true, content: { text/markdown: { schema: { type: string } } } }
      responses:
        '200': { description: OK, content: { text/plain: { schema: { type: string } } } }
        '400': { description: Bad, content: { text/plain: { schema: { type: string } } } }
  /archive:
    servers: [{ url: /files }]
    put:
      operationId: archive
      tags: [calls]
      requestBody: { required: true, content: { application/zip: { schema: { type: string, format: binary } } } }
      responses:
        '200': { description: OK, content: { application/zip: { schema: { type: string, format: binary } } } }
  /sizes:
    post:
      operationId: sizes
      tags: [calls]
      security: [{ login: [] }, { session: [] }, { missing: [] }]
      parameters:
        - { name: Authorization, in: header, required: true, schema: { type: string } }
      requestBody:
        required: true
        content: { '*/*': { schema: { type: array, items: { $ref: '#/components/schemas/Size' } } } }
      responses:
        default: { description: OK, content: { '*/*': { schema: { $ref: '#/components/schemas/Size' } } } }
  /scans:
    post:
      operationId: scan
      tags: [calls]
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: '#/components/schemas/Scan' } }
          multipart/form-data: { schema: { $ref: '#/components/schemas/Scan' } }
      responses:
        '200': { description: OK, content: { application/json: { schema: { $ref: '#/components/schemas/Scan' } } } }
        '202': { description: Later, content: { text/plain: {} } }
  /feed:
    get:
      operationId: feed
      tags: [calls]
      responses:
        '200': { description: OK, content: { application/x-ndjson: { schema: { $ref: '#/components/schemas/Size' } } } }
  /xml:
    post:
      operationId: xml
      tags: [calls]
      requestBody: { required: true, content: { application/xml: { schema: { $ref: '#/components/schemas/Size' } } } }
      responses: { '204': { description: Done } }
components:
  securitySchemes:
    login: { type: http, scheme: basic }
    session: { type: apiKey, in: cookie, name: sid }
  schemas:
    Numbers: { type: array, items: { type: integer } }
    Size: { type: object, required: [w, h], properties: { w: { type: integer }, h: { type: integer } } }
    Scan: { type: object, required: [image], properties: { image: { type: string, format: binary } } }
    Unused: { type: object, properties: { a: { type: string } } }
