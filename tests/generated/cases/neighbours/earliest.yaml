swagger: '2.0'
info: { title: Earliest, version: '1' }
produces: [application/json]
consumes: [application/json]
parameters:
  version: { name: Accept, in: header, type: string, default: application/vnd.shed.v2+json }
paths:
  /bins/{ids}:
    parameters:
      - $ref: '#/parameters/version'
    put:
      operationId: fill
      tags: [calls]
      parameters:
        - { name: ids, in: path, required: true, type: array, items: { type: integer }, collectionFormat: ssv }
        - { name: X-Sizes, in: header, type: array, items: { type: string }, collectionFormat: pipes }
        - { name: content-type, in: header, type: string, enum: [application/vnd.shed.bin+json] }
        - { name: count, in: body, required: true, schema: { type: integer } }
      responses:
        '200': { description: OK, schema: { type: integer } }
