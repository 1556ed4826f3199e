openapi: 3.1.0
info: { title: Shapes, version: '1' }
paths:
  /animals:
    post:
      operationId: addAnimal
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Animal' } } }
      responses:
        '204': { description: Added }
  /orders:
    post:
      operationId: addOrder
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Order' } } }
      responses:
        '204': { description: Added }
  /signals:
    post:
      operationId: addSignal
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Signal' } } }
      responses:
        '204': { description: Added }
components:
  schemas:
    Animal:
      type: object
      required: [kind]
      properties: { kind: { type: string }, name: { type: string } }
      discriminator: { propertyName: kind }
    Cat:
      allOf: [{ $ref: '#/components/schemas/Animal' }, { properties: { lives: { type: integer } } }]
    Kitten:
      allOf: [{ $ref: '#/components/schemas/Cat' }, { properties: { weeks: { type: integer } } }]
    Signal:
      oneOf:
        - { type: object, required: [op], properties: { op: { const: 1 }, beat: { type: integer } } }
        - { type: object, required: [op], properties: { op: { const: 2 }, beat: { type: integer } }, title: Ack }
    Untagged:
      oneOf: [{ $ref: '#/components/schemas/Left' }, { $ref: '#/components/schemas/Right' }]
      discriminator: { propertyName: side }
    Left: { type: object, properties: { x: { type: integer } } }
    Right: { type: object, properties: { x: { type: integer } } }
    Payment:
      type: object
      required: [amount]
      properties: { amount: { type: integer } }
      oneOf:
        - { required: [card], properties: { card: { type: string } } }
        - { required: [iban], properties: { iban: { type: string } } }
    Contact:
      type: object
      properties: { email: { type: string }, phone: { type: string } }
      anyOf: [{ required: [email] }, { required: [phone] }]
    Traits:
      anyOf:
        - { type: object, required: [age], properties: { age: { type: integer } } }
        - { type: object, required: [tame], properties: { tame: { type: boolean } } }
    Level:
      type: integer
      oneOf: [{ const: 0, title: QUIET }, { const: 5, title: VERY_LOUD }]
    Model:
      anyOf: [{ type: string }, { enum: [small] }, { enum: [large] }]
    Amount:
      oneOf: [{ type: number }, { type: integer }]
    Vague:
      anyOf: [{ type: object }, { type: integer }]
    # It turns out to be no union, so the others are simplified a second time.
    Stamp:
      anyOf: [{ type: string, format: date }, { type: string, format: date-time }]
    Mixed: { enum: [auto, 0, true, null] }
    Point: { type: array, prefixItems: [{ type: number }, { type: string }], items: false }
    Row: { type: array, prefixItems: [{ type: string }], items: { type: integer } }
    Tree: { type: object, additionalProperties: { $ref: '#/components/schemas/Tree' } }
    Ping:
      oneOf: [{ $ref: '#/components/schemas/Pong' }, { type: string }]
    Pong:
      oneOf: [{ $ref: '#/components/schemas/Ping' }, { type: boolean }]
    Itself: { allOf: [{ $ref: '#/components/schemas/Itself' }] }
    Chain:
      type: object
      properties: { next: { $ref: '#/components/schemas/Chain' }, a: { type: integer } }
    Rope:
      type: object
      properties: { next: { $ref: '#/components/schemas/Rope' }, b: { type: integer } }
    Braid: { allOf: [{ $ref: '#/components/schemas/Chain' }, { $ref: '#/components/schemas/Rope' }] }
    Loose:
      type: object
      required: [items]
      properties:
        items: { type: array, items: { type: string } }
        note: { type: string }
        any: {}
        bare: { type: object }
        when: { type: string, format: date-time }
        data: { type: string, format: byte }
        big: { type: integer, minimum: 0, maximum: 18446744073709551615 }
        price: { type: number, format: decimal }
    Described:
      type: object
      required: [format, name]
      properties:
        format: { type: string, description: 'The format if one was asked for, otherwise null.' }
        name: { type: string, description: Cannot be null. }
    Order:
      type: object
      required: [lines, version]
      properties:
        version: { const: v2 }
        lines: { type: array, items: { $ref: '#/components/schemas/Line' } }
    Line:
      type: object
      required: [total, sku]
      properties: { total: { type: integer, readOnly: true }, sku: { type: string } }
