openapi: 3.0.3
info: {title: mail, version: '1'}
paths:
  /messages/{id}:
    get:
      operationId: getMessage
      tags: [mail]
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
        - {name: format, in: query, schema: {type: string}}
        - {name: alt, in: query, schema: {type: string, enum: [json, xml]}}
        - {name: X-Revision, in: header, schema: {type: string}}
        - {name: X-Request-Id, in: header, schema: {type: string}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Message'}}}}}
  /messages:
    get:
      operationId: listMessages
      tags: [mail]
      parameters: [{name: text_format, in: query, schema: {type: string}}]
      responses: {'200': {description: ok, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Message'}}}}}}
components:
  schemas:
    Message: {type: object, required: [id, text], properties: {id: {type: string}, text: {type: string}}}
