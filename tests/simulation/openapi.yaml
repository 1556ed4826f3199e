# It gives shapes alone, as real specs do: no order, no effect, and no word of stubs or of how ids are numbered.
openapi: 3.1.0
info: { title: Tracker, version: "1" }
paths:
  /projects:
    get:
      operationId: listProjects
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Project" } } } }
    post:
      operationId: createProject
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Naming" } } }
      responses:
        "201":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Project" } } }
  /projects/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    get:
      operationId: getProject
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Project" } } }
    patch:
      operationId: updateProject
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Naming" } } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Project" } } }
    delete:
      operationId: deleteProject
      responses:
        "204": { description: OK }
  /tasks:
    get:
      operationId: listTasks
      parameters:
        - { name: project_id, in: query, schema: { type: integer, format: int64 } }
        - { name: done, in: query, schema: { type: boolean } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Task" } } } }
    post:
      operationId: createTask
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/NewTask" } } }
      responses:
        "201":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Task" } } }
  /tasks/bulk:
    post:
      operationId: finishTasks
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Selection" } } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Receipt" } } }
  /tasks/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    get:
      operationId: getTask
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Task" } } }
    patch:
      operationId: updateTask
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/TaskPatch" } } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Task" } } }
    delete:
      operationId: deleteTask
      responses:
        "204": { description: OK }
  /tasks/{id}/repeat:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    post:
      operationId: repeatTask
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Task" } } }
  /tasks/{task_id}/comments:
    parameters:
      - { name: task_id, in: path, required: true, schema: { type: integer, format: int64 } }
    get:
      operationId: listComments
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Comment" } } } }
    post:
      operationId: createComment
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Naming" } } }
      responses:
        "201":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Comment" } } }
  /tasks/{task_id}/comments/{id}:
    parameters:
      - { name: task_id, in: path, required: true, schema: { type: integer, format: int64 } }
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    get:
      operationId: getComment
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Comment" } } }
    patch:
      operationId: updateComment
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Naming" } } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Comment" } } }
    delete:
      operationId: deleteComment
      responses:
        "204": { description: OK }
  /backlog:
    get:
      operationId: listBacklog
      parameters:
        - { name: done, in: query, schema: { type: boolean } }
        - { name: page, in: query, schema: { type: integer, format: int64 } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/TaskPage" } } }
  /labels:
    get:
      operationId: listLabels
      parameters:
        - { name: sort, in: query, schema: { type: string } }
        - { name: page, in: query, schema: { type: integer, format: int64 } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/LabelPage" } } }
    post:
      operationId: createLabel
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Naming" } } }
      responses:
        "201":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Label" } } }
  /labels/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    get:
      operationId: getLabel
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Label" } } }
    patch:
      operationId: updateLabel
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Naming" } } }
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Label" } } }
    delete:
      operationId: deleteLabel
      responses:
        "204": { description: OK }
  /events:
    get:
      operationId: listEvents
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Event" } } } }
  /stats:
    get:
      operationId: getStats
      responses:
        "200":
          description: OK
          content: { application/json: { schema: { $ref: "#/components/schemas/Stats" } } }
components:
  schemas:
    Project:
      type: object
      required: [id, name]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
        open_tasks: { type: integer, format: int64 }
    Task:
      type: object
      required: [id, name, project_id, done]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
        project_id: { type: integer, format: int64 }
        done: { type: boolean }
        notes: { type: string }
    Comment:
      type: object
      required: [id, name]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
    Label:
      type: object
      required: [id, name]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
    Event:
      type: object
      required: [id, name]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
    Stats:
      type: object
      required: [open, done, comments]
      properties:
        open: { type: integer, format: int64 }
        done: { type: integer, format: int64 }
        comments: { type: integer, format: int64 }
    TaskPage:
      type: object
      required: [results, total, has_more]
      properties:
        results: { type: array, items: { $ref: "#/components/schemas/Task" } }
        total: { type: integer, format: int64 }
        has_more: { type: boolean }
    LabelPage:
      type: object
      required: [results, total, has_more]
      properties:
        results: { type: array, items: { $ref: "#/components/schemas/Label" } }
        total: { type: integer, format: int64 }
        has_more: { type: boolean }
    Naming:
      type: object
      required: [name]
      properties:
        name: { type: string }
    NewTask:
      type: object
      required: [name, project_id, done]
      properties:
        name: { type: string }
        project_id: { type: integer, format: int64 }
        done: { type: boolean }
    TaskPatch:
      type: object
      properties:
        name: { type: string }
        project_id: { type: integer, format: int64 }
        done: { type: boolean }
        notes: { type: string }
    Selection:
      type: object
      required: [ids]
      properties:
        ids: { type: array, items: { type: integer, format: int64 } }
    Receipt:
      type: object
      required: [updated]
      properties:
        updated: { type: integer, format: int64 }
