# Each way to page a list.
openapi: 3.0.3
info: { title: Pages, version: "1" }
paths:
  /numbered:
    get:
      operationId: numbered
      parameters:
        - { name: page, in: query, schema: { type: integer } }
        - { name: per_page, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Item' } } } }
  /zeroed:
    get:
      operationId: zeroed
      parameters:
        - { name: page, in: query, schema: { type: integer, default: 0 } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { content: { type: array, items: { $ref: '#/components/schemas/Item' } }, totalPages: { type: integer } } } } }
  /offset:
    get:
      operationId: offset
      parameters:
        - { name: offset, in: query, schema: { type: integer } }
        - { name: limit, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, required: [items], properties: { items: { type: array, items: { $ref: '#/components/schemas/Item' } }, total: { type: integer } } } } }
  /cursor:
    get:
      operationId: cursor
      parameters:
        - { name: cursor, in: query, schema: { type: string } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { data: { type: array, items: { $ref: '#/components/schemas/Item' } }, meta: { type: object, properties: { next_cursor: { type: string } } } } } } }
  /after:
    get:
      operationId: after
      parameters:
        - { name: starting_after, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, required: [data, has_more], properties: { data: { type: array, items: { $ref: '#/components/schemas/Item' } }, has_more: { type: boolean } } } } }
  /url:
    get:
      operationId: url
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, required: [results], properties: { results: { type: array, items: { $ref: '#/components/schemas/Item' } }, next: { type: string } } } } }
  /link:
    get:
      operationId: link
      responses:
        '200':
          description: Done.
          headers: { Link: { schema: { type: string } } }
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Item' } } } }
  /words:
    get:
      operationId: words
      parameters:
        - { name: pageToken, in: query, schema: { type: string } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { _embedded: { type: object, properties: { words: { type: array, items: { type: string } } } }, nextPageToken: { type: string } } } } }
components:
  schemas:
    Item: { type: object, required: [id], properties: { id: { type: integer }, name: { type: string } } }
