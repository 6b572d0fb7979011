openapi: 3.1.0
info:
  title: Zakat
  version: 2.0.0
  description: Accounts, and the zakat on their wealth less debts, with a threshold that follows the price of gold.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /api/v2
security: []

paths:
  /accounts: { $ref: "accounts.yaml#/collection" }
  /accounts/{id}: { $ref: "accounts.yaml#/item" }

  /accounts/{id}/zakat:
    get:
      operationId: getZakat
      summary: Calculate the zakat of an account
      description: |
        It is 2.5% of the wealth less debts, if that is worth 85 grams of gold or more.
        It is rounded to the nearest cent, and half a cent rounds up.
      parameters:
        - $ref: "accounts.yaml#/parameters/id"
        - name: goldPrice
          in: query
          required: true
          description: The price of one gram. It is above zero.
          schema: { type: string, pattern: '^(?=.*[1-9])\d{1,12}(\.\d{1,2})?$', examples: ["60.00"] }
        - name: debts
          in: query
          schema: { $ref: "accounts.yaml#/schemas/Amount", default: "0" }
      responses:
        "200":
          description: The calculation.
          content:
            application/json:
              schema:
                type: object
                required: [netWealth, threshold, payable, amount]
                properties:
                  netWealth: { $ref: "accounts.yaml#/schemas/Amount", description: "The wealth less debts, or zero." }
                  threshold: { $ref: "accounts.yaml#/schemas/Amount" }
                  payable: { type: boolean, description: Whether the net wealth reaches the threshold. }
                  amount: { $ref: "accounts.yaml#/schemas/Amount" }
        "400": { $ref: "accounts.yaml#/responses/Invalid" }
        "404": { $ref: "accounts.yaml#/responses/NotFound" }
