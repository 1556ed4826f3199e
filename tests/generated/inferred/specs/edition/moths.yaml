openapi: 3.0.3
info: {title: moths, version: '1'}
paths:
  /moths:
    get:
      parameters: [{name: first, in: query, schema: {type: integer}}, {name: max, in: query, schema: {type: integer}}]
      responses: {'200': {description: ok, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Moth'}}}}}}
  /moths.names:
    get:
      parameters: [{name: cursor, in: query, schema: {type: string}}, {name: limit, in: query, schema: {type: integer}}]
      responses: {'200': {description: ok, content: {application/json: {schema: {type: object, properties: {ok: {type: boolean}, members: {type: array, items: {type: string}}, lantern: {type: string}, page_info: {type: object, properties: {next_cursor: {type: string}}}}}}}}}
components:
  schemas:
    Moth: {type: object, required: [id], properties: {id: {type: string}, name: {type: string}}}
