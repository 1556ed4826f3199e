# Keys that repeat: under parents, under different kinds of parent, and at two routes.
openapi: 3.0.3
info: {title: Boards, version: '1'}
paths:
  /boards:
    get:
      operationId: listBoards
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Board'}}}}}}
  /boards/{slug}:
    parameters:
      - {name: slug, in: path, required: true, schema: {type: string}}
    get:
      operationId: getBoard
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Board'}}}}}
    patch:
      operationId: editBoard
      tags: [ops]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Change'}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Board'}}}}}
  /boards/{slug}/cards/{id}:
    parameters:
      - {name: slug, in: path, required: true, schema: {type: string}}
      - {name: id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getCard
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Card'}}}}}
  /boards/{board_slug}/cards/{card_id}/notes:
    parameters:
      - {name: board_slug, in: path, required: true, schema: {type: string}}
      - {name: card_id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: listNotes
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Note'}}}}}}
  /boards/{board_slug}/cards/{card_id}/notes/{id}:
    parameters:
      - {name: board_slug, in: path, required: true, schema: {type: string}}
      - {name: card_id, in: path, required: true, schema: {type: integer}}
      - {name: id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getNote
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Note'}}}}}
    patch:
      operationId: editNote
      tags: [ops]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Change'}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Note'}}}}}
    delete:
      operationId: deleteNote
      tags: [ops]
      responses: {'204': {description: done}}
  /pins:
    get:
      operationId: listPins
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Pin'}}}}}}
  /teams/{team_id}/pins/{id}:
    parameters:
      - {name: team_id, in: path, required: true, schema: {type: integer}}
      - {name: id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getPin
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Pin'}}}}}
    patch:
      operationId: editPin
      tags: [ops]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Change'}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Pin'}}}}}
  /teams/{id}/labels/{name}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: getTeamLabel
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Label'}}}}}
    put:
      operationId: putTeamLabel
      tags: [ops]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Change'}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Label'}}}}}
  /users/{id}/labels/{name}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: getUserLabel
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Label'}}}}}
    put:
      operationId: putUserLabel
      tags: [ops]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Change'}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Label'}}}}}
  /labels/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    get:
      operationId: getLabel
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Label'}}}}}
    put:
      operationId: putLabel
      tags: [ops]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Change'}}}}
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Label'}}}}}
  /ports/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getPort
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Port'}}}}}
  /airports/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getAirport
      tags: [ops]
      responses: {'200': {description: ok, content: {application/json: {schema: {$ref: '#/components/schemas/Port'}}}}}
    delete:
      operationId: deleteAirport
      tags: [ops]
      responses: {'204': {description: done}}
components:
  schemas:
    Board: {type: object, required: [id, slug, cards], properties: {id: {type: integer}, slug: {type: string}, cards: {type: array, items: {$ref: '#/components/schemas/Card'}}}}
    Card: {type: object, required: [id, notes], properties: {id: {type: integer}, notes: {type: array, items: {$ref: '#/components/schemas/Note'}}}}
    Note: {type: object, required: [id, text], properties: {id: {type: integer}, text: {type: string}}}
    Pin: {type: object, required: [id, team_id, text], properties: {id: {type: integer}, team_id: {type: integer}, text: {type: string}}}
    Label: {type: object, required: [name, text], properties: {name: {type: string}, text: {type: string}}}
    Port: {type: object, required: [id, text], properties: {id: {type: integer}, text: {type: string}}}
    Change: {type: object, properties: {slug: {type: string}, name: {type: string}, text: {type: string}, team_id: {type: integer}}}
