openapi: 3.1.0
info: { title: Portfolios, version: 1.0.0 }
paths:
  /companies:
    get:
      operationId: listCompanies
      tags: [companies]
      parameters:
        - { $ref: "#/components/parameters/Portfolio" }
      responses:
        "200":
          description: Every company, with what the portfolio holds of it.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Company" } }
  /companies/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: string } }
      - { $ref: "#/components/parameters/Portfolio" }
    patch:
      operationId: updateCompany
      tags: [companies]
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Holding" } } }
      responses:
        "200": { $ref: "#/components/responses/Company" }
components:
  parameters:
    Portfolio: { name: portfolio, in: query, required: true, schema: { type: string } }
  responses:
    Company:
      description: The company, with what the portfolio holds of it.
      content: { application/json: { schema: { $ref: "#/components/schemas/Company" } } }
  schemas:
    Company:
      type: object
      required: [id, name, sector, open, price, shares, cost]
      properties:
        id: { type: string }
        name: { type: string }
        sector: { type: string }
        open: { type: number, description: The day's first price. }
        price: { type: number }
        shares: { type: integer, format: int32, description: How many the portfolio holds. }
        cost: { type: number, description: What the portfolio paid for each. }
    Holding:
      type: object
      required: [shares]
      properties:
        shares: { type: integer, format: int32 }
