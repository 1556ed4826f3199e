openapi: 3.1.0
info: { title: To-dos, version: 1.0.0 }
paths:
  /todos:
    get:
      operationId: listTodos
      tags: [todos]
      parameters:
        - { name: done, in: query, schema: { type: boolean } }
      responses:
        "200":
          description: The to-dos.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Todo" } }
  /todos/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    patch:
      operationId: updateTodo
      tags: [todos]
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/TodoPatch" } } }
      responses:
        "200":
          description: The to-do.
          content: { application/json: { schema: { $ref: "#/components/schemas/Todo" } } }
    delete:
      operationId: deleteTodo
      tags: [todos]
      responses:
        "204": { description: The to-do is gone. }
components:
  schemas:
    Todo:
      type: object
      required: [id, title, done]
      properties:
        id: { type: integer, format: int64 }
        title: { type: string }
        done: { type: boolean }
    TodoPatch:
      type: object
      required: [done]
      properties:
        done: { type: boolean }
