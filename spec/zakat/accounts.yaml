# The accounts are the same in both versions.

collection:
  get:
    operationId: listAccounts
    summary: List accounts
    parameters:
      - name: minWealth
        in: query
        description: Only accounts with at least this wealth.
        schema: { $ref: "#/schemas/Amount" }
      - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 20 } }
      - { name: cursor, in: query, schema: { type: string } }
    responses:
      "200":
        description: A page of accounts.
        content:
          application/json: { schema: { $ref: "#/schemas/AccountPage" } }
      "400": { $ref: "#/responses/Invalid" }
  post:
    operationId: createAccount
    summary: Open an account
    requestBody: &account
      required: true
      content:
        application/json: { schema: { $ref: "#/schemas/Account" } }
    responses:
      "201": { $ref: "#/responses/Account" }
      "400": { $ref: "#/responses/Invalid" }

item:
  parameters:
    - $ref: "#/parameters/id"
  get:
    operationId: getAccount
    summary: Read an account
    responses:
      "200": { $ref: "#/responses/Account" }
      "400": { $ref: "#/responses/Invalid" }
      "404": { $ref: "#/responses/NotFound" }
  put:
    operationId: replaceAccount
    summary: Replace an account
    requestBody: *account
    responses:
      "200": { $ref: "#/responses/Account" }
      "400": { $ref: "#/responses/Invalid" }
      "404": { $ref: "#/responses/NotFound" }
  delete:
    operationId: deleteAccount
    summary: Close an account
    responses:
      "204": { description: It is closed. }
      "400": { $ref: "#/responses/Invalid" }
      "404": { $ref: "#/responses/NotFound" }

parameters:
  id: { name: id, in: path, required: true, schema: { type: integer, minimum: 1, maximum: 2147483647 } }

responses:
  Invalid: { description: A parameter or the body does not match this contract. }
  NotFound: { description: There is no such account. }
  Account:
    description: The account.
    content:
      application/json: { schema: { $ref: "#/schemas/Account" } }
    links:
      self: { operationId: getAccount, parameters: { id: $response.body#/id } }
      zakat: { operationId: getZakat, parameters: { id: $response.body#/id } }

schemas:
  Amount:
    type: string
    description: An exact amount of money. It is a string, because most clients read a JSON number as binary floating point.
    pattern: '^\d{1,15}(\.\d{1,2})?$'
    examples: ["5000.00"]
  Account:
    type: object
    additionalProperties: false
    required: [id, owner, wealth]
    properties:
      id: { type: integer, readOnly: true }
      owner: { type: string, minLength: 1, maxLength: 200, examples: [Amina] }
      wealth: { $ref: "#/schemas/Amount" }
  AccountPage:
    type: object
    required: [items]
    properties:
      items: { type: array, items: { $ref: "#/schemas/Account" } }
      nextCursor: { type: string }
      prevCursor: { type: string }
