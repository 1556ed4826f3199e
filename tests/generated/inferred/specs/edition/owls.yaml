openapi: 3.0.3
info: {title: owls, version: '1'}
paths:
  /owls/get:
    post:
      summary: Get an owl
      requestBody: {required: true, content: {application/json: {schema: {type: object, properties: {id: {type: string}}}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Owl'}}}}}
  /owls/list:
    post:
      requestBody: {required: true, content: {application/json: {schema: {type: object, properties: {}}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Owl'}}}}}}
  /owls/count:
    post:
      summary: Count the owls
      requestBody: {required: true, content: {application/json: {schema: {type: object, properties: {}}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {type: object, properties: {count: {type: integer}}}}}}}
  /owls/release:
    post:
      responses: {'204': {description: ok}}
components:
  schemas:
    Owl: {type: object, required: [id], properties: {id: {type: string}, name: {type: string}}}
