openapi: 3.0.3
info:
  title: Tasks
  version: "1.0"
paths:
  /tasks:
    get:
      operationId: listTasks
      summary: Lists the tasks.
      parameters:
        - { name: done, in: query, schema: { type: boolean } }
      responses:
        "200":
          description: The tasks.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Task" } }
  /tasks/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getTask
      summary: Reads one task.
      responses:
        "200": { $ref: "#/components/responses/Task" }
    patch:
      operationId: editTask
      summary: Changes some fields of a task.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/TaskEdit" }
      responses:
        "200": { $ref: "#/components/responses/Task" }
  /people/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getPerson
      summary: Reads one person.
      responses:
        "200": { $ref: "#/components/responses/Person" }
    patch:
      operationId: editPerson
      summary: Changes some fields of a person.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/PersonEdit" }
      responses:
        "200": { $ref: "#/components/responses/Person" }
components:
  responses:
    Task:
      description: The task.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Task" }
    Person:
      description: The person.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Person" }
  schemas:
    Task:
      type: object
      required: [id, title, done, owner]
      properties:
        id: { type: integer }
        title: { type: string }
        done: { type: boolean }
        owner: { $ref: "#/components/schemas/Person" }
    TaskEdit:
      type: object
      properties:
        title: { type: string }
        done: { type: boolean }
    Person:
      type: object
      required: [id, name]
      properties:
        id: { type: integer }
        name: { type: string }
    PersonEdit:
      type: object
      properties:
        name: { type: string }
