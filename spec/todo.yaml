openapi: 3.1.0
info:
  title: To-do list
  version: 1.0.0
  description: Every request and response may be JSON or XML. Choose with `Accept`, or with `?format=xml`.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
x-formats: [xml]
security: []

paths:
  /todos:
    get:
      operationId: listTodos
      summary: List the to-dos, the oldest first
      parameters:
        - { name: done, in: query, schema: { type: boolean } }
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 20 } }
        - { name: cursor, in: query, schema: { type: string } }
      responses:
        "200":
          description: A page of to-dos.
          content:
            application/json: { schema: { $ref: "#/components/schemas/TodoPage" } }
        "400": { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createTodo
      summary: Add a to-do
      requestBody: { $ref: "#/components/requestBodies/Todo" }
      responses:
        "201": { $ref: "#/components/responses/Todo" }
        "400": { $ref: "#/components/responses/Invalid" }

  /todos/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, minimum: 1, maximum: 2147483647 } }
    get:
      operationId: getTodo
      summary: Read a to-do
      responses:
        "200": { $ref: "#/components/responses/Todo" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }
    put:
      operationId: replaceTodo
      summary: Replace a to-do
      requestBody: { $ref: "#/components/requestBodies/Todo" }
      responses:
        "200": { $ref: "#/components/responses/Todo" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }
    delete:
      operationId: deleteTodo
      summary: Delete a to-do
      responses:
        "204": { description: It is deleted. }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

components:
  requestBodies:
    Todo:
      required: true
      content:
        application/json: { schema: { $ref: "#/components/schemas/Todo" } }

  responses:
    Invalid: { description: A parameter or the body does not match this contract. }
    NotFound: { description: There is no such to-do. }
    Todo:
      description: The to-do.
      content:
        application/json: { schema: { $ref: "#/components/schemas/Todo" } }

  schemas:
    Todo:
      type: object
      xml: { name: todo }
      additionalProperties: false
      required: [id, title]
      properties:
        id: { type: integer, readOnly: true, xml: { attribute: true } }
        title: { type: string, minLength: 1, maxLength: 500, examples: [Water the plants] }
        done: { type: boolean, default: false }
    TodoPage:
      type: object
      xml: { name: todos }
      required: [items]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Todo" } }
        nextCursor: { type: string, xml: { attribute: true } }
        prevCursor: { type: string, xml: { attribute: true } }
