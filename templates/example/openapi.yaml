# yaml-language-server: $schema=../node_modules/specbound/schemas/openapi.json
openapi: 3.1.0
info:
  title: Notes
  version: 1.0.0
servers:
  - url: /api
paths:
  /notes:
    get:
      operationId: listNotes
      summary: List the notes, newest first
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 20 } }
        - { name: cursor, in: query, description: The `nextCursor` of the page before., schema: { type: string } }
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                properties:
                  items: { type: array, items: { $ref: "#/components/schemas/Note" } }
                  nextCursor: { type: [string, "null"] }
                  prevCursor: { type: [string, "null"] }
        "400": { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createNote
      summary: Write a note
      parameters:
        - { name: Idempotency-Key, in: header, schema: { type: string } }
      requestBody: { $ref: "#/components/requestBodies/Note" }
      responses:
        "201": { $ref: "#/components/responses/Note" }
        "400": { $ref: "#/components/responses/Invalid" }
  /notes/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: string, format: uuid } }
    get:
      operationId: getNote
      summary: Read a note
      responses:
        "200": { $ref: "#/components/responses/Note" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { description: There is no such note. }
    put:
      operationId: replaceNote
      summary: Replace a note
      requestBody: { $ref: "#/components/requestBodies/Note" }
      responses:
        "200": { $ref: "#/components/responses/Note" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { description: There is no such note. }
    delete:
      operationId: deleteNote
      summary: Delete a note
      responses:
        "204": { description: It is gone. }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { description: There is no such note. }
components:
  schemas:
    Note:
      type: object
      additionalProperties: false
      required: [id, text, done, createdAt]
      properties:
        id: { type: string, format: uuid, readOnly: true }
        text: { type: string, minLength: 1, maxLength: 2000, examples: [Buy milk] }
        done: { type: boolean, default: false }
        createdAt: { type: string, format: date-time, readOnly: true }
  requestBodies:
    Note:
      required: true
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Note" }
  responses:
    Invalid:
      description: The request is not valid. The response lists each error.
    Note:
      description: The note.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Note" }
      links:
        self: { operationId: getNote, parameters: { id: "$response.body#/id" } }
        edit: { operationId: replaceNote, parameters: { id: "$response.body#/id" } }
        delete: { operationId: deleteNote, parameters: { id: "$response.body#/id" } }
        collection: { operationId: listNotes }
