openapi: 3.0.3
info: {title: ferries, version: '1'}
paths:
  /ferries:
    get:
      summary: List the ferries
      parameters: [{name: page, in: query, schema: {type: integer}}, {name: per_page, in: query, schema: {type: integer}}]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Ferry'}}}}}
  /ferries/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Ferry'}}}}}
  /ports/{port_id}/ferries:
    parameters: [{name: port_id, in: path, required: true, schema: {type: string}}]
    post:
      requestBody: {required: true, content: {application/json: {schema: {type: object, properties: {name: {type: string}}}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Ferry'}}}}}
components:
  schemas:
    Ferry: {type: object, required: [id], properties: {id: {type: string}, name: {type: string}}}
