# Indexes, scopes, relations, versions and other traps, with no settings.
openapi: 3.0.3
info: { title: Forge, version: "1" }
paths:
  /users:
    get:
      operationId: listUsers
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/UserSummary' } } } }
  /users/{login}:
    parameters:
      - { name: login, in: path, required: true, schema: { type: string } }
    get:
      operationId: getUser
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/User' } } }
    patch:
      operationId: editUser
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { name: { type: string }, bio: { type: string } } } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/User' } } }
    delete:
      operationId: deleteUser
      responses:
        '204':
          description: Done.
  /users/{login}/followers:
    parameters:
      - { name: login, in: path, required: true, schema: { type: string } }
    get:
      operationId: listFollowers
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/User' } } } }
  /users/{login}/following:
    parameters:
      - { name: login, in: path, required: true, schema: { type: string } }
    get:
      operationId: listFollowing
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/User' } } } }
  /teams/{id}/members:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: listMembers
      parameters:
        - { name: id, in: query, schema: { type: integer } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/User' } } } }
  /teams/{id}/members/{login}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
      - { name: login, in: path, required: true, schema: { type: string } }
    get:
      operationId: getMember
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/User' } } }
    delete:
      operationId: removeMember
      responses:
        '204':
          description: Done.
  /repos/{repo}/branches:
    parameters:
      - { name: repo, in: path, required: true, schema: { type: string } }
    get:
      operationId: listBranches
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Branch' } } } }
  /repos/{repo}/branches/{branch}:
    parameters:
      - { name: repo, in: path, required: true, schema: { type: string } }
      - { name: branch, in: path, required: true, schema: { type: string } }
    get:
      operationId: getBranch
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Branch' } } }
    delete:
      operationId: deleteBranch
      responses:
        '204':
          description: Done.
  /repos/{repo}/pulls/{number}:
    parameters:
      - { name: repo, in: path, required: true, schema: { type: string } }
      - { name: number, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getPull
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Pull' } } }
  /docs:
    get:
      operationId: listDocs
      parameters:
        - { name: fields, in: query, schema: { type: string } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Doc' } } } }
  /docs/count:
    get:
      operationId: countDocs
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object, properties: { count: { type: integer } } } } }
  /docs/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getDoc
      parameters:
        - { name: at, in: query, schema: { type: string } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Doc' } } }
    put:
      operationId: putDoc
      requestBody: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Doc' } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Doc' } } }
    patch:
      operationId: editDoc
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { title: { type: string } } } } } }
      responses:
        '204':
          description: Done.
    delete:
      operationId: deleteDoc
      parameters:
        - { name: dry_run, in: query, schema: { type: boolean } }
      responses:
        '204':
          description: Done.
  /docs/{id}/publish:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    post:
      operationId: publishDoc
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Doc' } } }
  /docs/{id}/versions/{number}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
      - { name: number, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getVersion
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Doc' } } }
  /docs/{id}/comments:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: listComments
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Comment' } } } }
    post:
      operationId: addComment
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { text: { type: string } } } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Comment' } } }
  /docs/{doc_id}/comments/{id}:
    parameters:
      - { name: doc_id, in: path, required: true, schema: { type: integer } }
      - { name: id, in: path, required: true, schema: { type: integer } }
    get:
      operationId: getComment
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Comment' } } }
  /reviews:
    get:
      operationId: listReviews
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Review' } } } }
  /articles:
    get:
      operationId: listArticles
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { $ref: '#/components/schemas/Article' } } } }
  /articles/{slug}:
    parameters:
      - { name: slug, in: path, required: true, schema: { type: string } }
    put:
      operationId: putArticle
      requestBody: { required: true, content: { application/json: { schema: { type: object, properties: { title: { type: string } } } } } }
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Article' } } }
  /settings:
    get:
      operationId: getSettings
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { $ref: '#/components/schemas/Settings' } } }
    put:
      operationId: putSettings
      requestBody: { required: true, content: { application/json: { schema: { $ref: '#/components/schemas/Settings' } } } }
      responses:
        '204':
          description: Done.
components:
  schemas:
    User: { type: object, required: [id, login], properties: { id: { type: integer }, login: { type: string }, name: { type: string }, bio: { type: string } } }
    UserSummary: { type: object, required: [id, login], properties: { id: { type: integer }, login: { type: string }, name: { type: string } } }
    Branch: { type: object, properties: { name: { type: string }, sha: { type: string } } }
    Pull: { type: object, properties: { id: { type: integer }, number: { type: integer }, head: { $ref: '#/components/schemas/Branch' } } }
    Doc: { type: object, required: [id], properties: { id: { type: integer }, title: { type: string }, note: { type: string }, comment_count: { type: integer }, parent: { $ref: '#/components/schemas/Doc' }, editor: { $ref: '#/components/schemas/User' }, author: { oneOf: [{ type: integer }, { $ref: '#/components/schemas/User' }] } } }
    Comment: { type: object, properties: { id: { type: integer }, text: { type: string } } }
    Review: { type: object, properties: { id: { type: integer }, doc_id: { type: integer }, stars: { type: integer }, user: { type: object, properties: { id: { type: integer }, name: { type: string } } } } }
    Article: { type: object, properties: { slug: { type: string }, title: { type: string } } }
    Settings: { type: object, properties: { theme: { type: string } } }
