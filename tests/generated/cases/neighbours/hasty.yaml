openapi: 3.0.3
info: { title: Hasty, version: '1' }
security: []
paths:
  /orders/:orderId:
    put:
      operationId: save
      tags: [calls]
      requestBody:
        content: { application/json: { schema: { type: object, properties: { note: { type: string } } } } }
      responses: { '204': { description: Done } }
    patch:
      operationId: touch
      tags: [calls]
      security: []
      requestBody:
        required: false
        content: { application/json: { schema: { type: object, requried: [note] } } }
      responses: { '204': { description: Done } }
  /orders/:search:
    post:
      operationId: search
      tags: [calls]
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: { type: object, properties: { near: { type: object, properties: { x: { type: integer } } } } }
      responses: { '204': { description: Done } }
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
