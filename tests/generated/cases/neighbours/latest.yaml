openapi: 3.2.0
$self: https://kennel.invalid/api/openapi
info: { title: Latest, version: '1' }
servers:
  - { url: 'https://kennel.invalid', name: live }
  - { url: 'https://next.kennel.invalid', name: preview, description: Trials }
paths:
  /pets/{tag}:
    get:
      operationId: pet
      tags: [calls]
      parameters:
        - { name: tag, in: path, required: true, allowReserved: true, schema: { type: string } }
      responses:
        '200':
          description: OK
          content:
            application/json: { schema: { $ref: 'https://kennel.invalid/api/openapi#/components/schemas/Pet' } }
  /photos:
    post:
      operationId: upload
      tags: [calls]
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [original]
              properties:
                original: { description: Any file. }
                crops: { type: array, items: {} }
                thumb: { type: string }
                notes: {}
                caption: { type: string }
            encoding:
              thumb: { contentType: image/png }
              notes: { contentType: application/json }
      responses: { '204': { description: Done } }
  /barks:
    get:
      operationId: barks
      tags: [calls]
      responses:
        '200':
          description: OK
          content:
            text/event-stream:
              itemSchema:
                type: object
                properties:
                  data:
                    type: string
                    contentMediaType: application/json
                    contentSchema: { $ref: '#/components/schemas/Dog' }
components:
  schemas:
    Pet:
      oneOf:
        - $ref: '#/components/schemas/Dog'
        - $ref: '#/components/schemas/Stray'
      discriminator: { propertyName: kind, mapping: { dog: Dog }, defaultMapping: Stray }
    Dog:
      type: object
      required: [kind, friend]
      properties:
        kind: { type: string }
        friend: { $ref: '#/components/schemas/Stray', type: [object, 'null'] }
    Stray:
      type: object
      properties:
        kind: { type: string }
        legs: { type: integer }
