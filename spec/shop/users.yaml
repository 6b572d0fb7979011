collection:
  get:
    operationId: listUsers
    summary: List and search users
    tags: [Users]
    parameters:
      - name: q
        in: query
        description: Words in the username, email address or name, in any order. Case, accents and punctuation are ignored.
        schema: { type: string, maxLength: 254 }
      - name: role
        in: query
        schema: { $ref: "#/schemas/Role" }
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of users, the newest first.
        content:
          application/json:
            schema: { $ref: "#/schemas/UserPage" }
  post:
    operationId: register
    summary: Register
    tags: [Users]
    security: []
    x-rate-limit: { limit: 60, window: 60 }
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/Registration" }
    responses:
      "201": { $ref: "#/responses/User" }
      "409": { $ref: "#/responses/Taken" }

me:
  get:
    operationId: getMe
    summary: Read your own profile
    tags: [Users]
    security: [{ login: [] }]
    responses:
      "200": { $ref: "#/responses/User" }

item:
  parameters:
    - $ref: "common.yaml#/parameters/uuid"
  get:
    operationId: getUser
    summary: Read a profile
    tags: [Users]
    security: [{ login: [] }]
    responses:
      "200": { $ref: "#/responses/User" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  patch:
    operationId: updateUser
    summary: Change a profile
    tags: [Users]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      required: true
      content:
        application/merge-patch+json:
          schema: { $ref: "#/schemas/User" }
          example: { name: Ada King }
    responses:
      "200": { $ref: "#/responses/User" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/Taken" }
  delete:
    operationId: deleteUser
    summary: Remove a user
    description: Their tokens are revoked, their files are deleted and their pending orders are cancelled. Paid orders keep their name and email address.
    tags: [Users]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    responses:
      "204": { $ref: "common.yaml#/responses/Deleted" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/LastAdmin" }

password:
  post:
    operationId: changePassword
    summary: Change a password
    description: Every token of that user is revoked. An admin can set another user's password without the current one.
    tags: [Users]
    security: [{ login: [] }]
    x-rate-limit: { limit: 10, window: 60 }
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
    requestBody:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [newPassword]
            properties:
              currentPassword: { type: string, format: password, maxLength: 256, writeOnly: true }
              newPassword: { $ref: "#/schemas/Password" }
    responses:
      "204": { description: It is changed. Sign in again. }
      "403": { description: The current password is wrong or missing. }
      "404": { $ref: "common.yaml#/responses/NotFound" }

role:
  post:
    operationId: changeRole
    summary: Change a user's role
    tags: [Users]
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
    requestBody:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [role]
            properties:
              role: { $ref: "#/schemas/Role" }
    responses:
      "200": { $ref: "#/responses/User" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/LastAdmin" }

responses:
  Taken:
    description: Another user has this username or email address, in any letter case.
  LastAdmin:
    description: The shop would have no admin left.
  User:
    description: The user.
    headers:
      ETag: { $ref: "common.yaml#/headers/ETag" }
    content:
      application/json:
        schema: { $ref: "#/schemas/User" }
    links:
      self: { operationId: getUser, parameters: { id: $response.body#/id } }
      orders: { operationId: listUserOrders, parameters: { id: $response.body#/id } }
      edit: { operationId: updateUser, parameters: { id: $response.body#/id } }
      password: { operationId: changePassword, parameters: { id: $response.body#/id } }
      role: { operationId: changeRole, parameters: { id: $response.body#/id } }
      delete: { operationId: deleteUser, parameters: { id: $response.body#/id } }

schemas:
  Role: { type: string, enum: [customer, admin] }
  Username:
    type: string
    description: Letters, digits, dots, hyphens and underscores.
    minLength: 2
    maxLength: 64
    pattern: '^[A-Za-z0-9][A-Za-z0-9_.\-]*$'
    x-pattern-message: must start with a letter or digit, and have only letters, digits, dots, hyphens and underscores
    examples: [ada]
  Email: { type: string, format: email, maxLength: 254, examples: [ada@example.com] }
  Password: { type: string, format: password, minLength: 8, maxLength: 256, writeOnly: true }
  Registration:
    type: object
    additionalProperties: false
    required: [username, email, password]
    properties:
      username: { $ref: "#/schemas/Username" }
      email: { $ref: "#/schemas/Email" }
      password: { $ref: "#/schemas/Password" }
      name: { type: string, maxLength: 200, default: "" }
  User:
    type: object
    xml: { name: user }
    additionalProperties: false
    required: [id, username, email, name, role, createdAt]
    properties:
      id: { $ref: "common.yaml#/schemas/Uuid", readOnly: true }
      username: { $ref: "#/schemas/Username" }
      email: { $ref: "#/schemas/Email" }
      name: { type: string, maxLength: 200, default: "" }
      role: { $ref: "#/schemas/Role", readOnly: true }
      createdAt: { type: string, format: date-time, readOnly: true }
  UserPage:
    xml: { name: users }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/User" } }
      - $ref: "common.yaml#/schemas/Cursors"
