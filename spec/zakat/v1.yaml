openapi: 3.1.0
info:
  title: Zakat
  version: 1.0.0
  description: Accounts, and the zakat on their whole wealth, with a fixed threshold.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /api/v1
security: []

paths:
  /accounts: { $ref: "accounts.yaml#/collection" }
  /accounts/{id}: { $ref: "accounts.yaml#/item" }

  /accounts/{id}/zakat:
    get:
      operationId: getZakat
      summary: Calculate the zakat of an account
      description: It is 2.5% of the wealth if that is 5000.00 or more, rounded to the nearest cent. Half a cent rounds up.
      deprecated: true
      x-deprecated-at: 2026-12-01
      parameters:
        - $ref: "accounts.yaml#/parameters/id"
      responses:
        "200":
          description: The calculation.
          content:
            application/json:
              schema:
                type: object
                required: [wealth, threshold, zakat]
                properties:
                  wealth: { $ref: "accounts.yaml#/schemas/Amount" }
                  threshold: { $ref: "accounts.yaml#/schemas/Amount" }
                  zakat: { $ref: "accounts.yaml#/schemas/Amount" }
        "400": { $ref: "accounts.yaml#/responses/Invalid" }
        "404": { $ref: "accounts.yaml#/responses/NotFound" }
