openapi: 3.0.3
info: { title: Boats, version: '1' }
paths:
  /boats:
    get:
      operationId: listBoats
      tags: [ops]
      responses: { '200': { description: ok, content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Boat' } } } } } }
  /boats/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getBoat
      tags: [ops]
      responses: { '200': { description: ok, content: { application/json: { schema: { $ref: '#/components/schemas/Boat' } } } } }
    patch:
      operationId: editBoat
      tags: [ops]
      requestBody: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Boat' } } } }
      responses: { '200': { description: ok, content: { application/json: { schema: { $ref: '#/components/schemas/Boat' } } } } }
  /docks:
    get:
      operationId: listDocks
      tags: [ops]
      responses: { '200': { description: ok, content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Dock' } } } } } }
  /docks/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getDock
      tags: [ops]
      responses: { '200': { description: ok, content: { application/json: { schema: { $ref: '#/components/schemas/Dock' } } } } }
    patch:
      operationId: editDock
      tags: [ops]
      requestBody: { required: true, content: { application/merge-patch+json: { schema: { $ref: '#/components/schemas/Dock' } } } }
      responses: { '200': { description: ok, content: { application/json: { schema: { $ref: '#/components/schemas/Dock' } } } } }
components:
  schemas:
    Boat:
      type: object
      properties:
        id: { type: integer }
        name: { type: string }
        dock: { oneOf: [{ type: integer }, { $ref: '#/components/schemas/Dock' }] }
    Dock:
      type: object
      properties:
        id: { type: integer }
        name: { type: string }
        boats: { type: array, items: { oneOf: [{ type: integer }, { $ref: '#/components/schemas/Boat' }] } }
        hours: { type: object, properties: { opens: { type: integer }, closes: { type: integer } } }
