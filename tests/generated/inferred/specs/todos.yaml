# One table behind lists of every kind.
openapi: 3.0.3
info: { title: Todos, version: "1" }
paths:
  /todos:
    get:
      operationId: listTodos
      parameters:
        - { name: owner, in: query, schema: { type: string } }
        - { name: done, in: query, schema: { type: boolean } }
        - { name: q, in: query, schema: { type: string } }
        - { name: sort, in: query, schema: { type: string } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Todo' } } } }
    post:
      operationId: createTodo
      requestBody: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Draft' } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Todo' } } }
  /todos/pages:
    get:
      operationId: pageTodos
      parameters:
        - { name: owner, in: query, schema: { type: string } }
        - { name: done, in: query, schema: { type: boolean } }
        - { name: q, in: query, schema: { type: string } }
        - { name: sort, in: query, schema: { type: string } }
        - { name: page, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, required: [count, results], properties: { count: { type: integer }, next: { type: string, nullable: true }, results: { type: array, items: { $ref: '#/components/schemas/Todo' } } } } } }
  /todos/overdue:
    get:
      operationId: listOverdue
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Todo' } } } }
  /todos/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getTodo
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Todo' } } }
    patch:
      operationId: editTodo
      requestBody: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Draft' } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Todo' } } }
    delete:
      operationId: deleteTodo
      responses:
        '204':
          description: Done.
  /people/{owner}/todos:
    parameters:
      - { name: owner, in: path, required: true, schema: { type: string } }
    get:
      operationId: listOwned
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Todo' } } } }
components:
  schemas:
    Todo: { type: object, required: [id, title, owner, done], properties: { id: { type: integer }, title: { type: string }, owner: { type: string }, done: { type: boolean }, updated_at: { type: integer } } }
    Draft: { type: object, properties: { title: { type: string }, owner: { type: string }, done: { type: boolean } } }
