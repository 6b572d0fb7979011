collection:
  get:
    operationId: listFiles
    summary: List your files
    tags: [Files]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of files, the newest first.
        content:
          application/json:
            schema: { $ref: "#/schemas/FilePage" }
        links:
          upload: { operationId: uploadFiles }
  post:
    operationId: uploadFiles
    summary: Upload one file or several
    description: Only you and the admins can read them.
    tags: [Files]
    security: [{ login: [] }]
    x-rate-limit: { limit: 120, window: 60 }
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody: { $ref: "#/bodies/Upload" }
    responses:
      "201":
        description: The files, in the order given.
        content:
          application/json:
            schema: { $ref: "#/schemas/FilePage" }
        links:
          self: { operationId: getFile, parameters: { id: $response.body#/items/0/id } }
      "413": { description: They would take a customer over their 100 MiB or 1000 files. }

item:
  parameters:
    - $ref: "common.yaml#/parameters/uuid"
  get:
    operationId: getFile
    summary: Read about a file
    tags: [Files]
    security: [{ login: [] }]
    responses:
      "200":
        description: Its name, type and size.
        content:
          application/json:
            schema: { $ref: "#/schemas/FileInfo" }
        links:
          self: { operationId: getFile, parameters: &file { id: $response.body#/id } }
          download: { operationId: downloadFile, parameters: *file }
          preview: { operationId: previewFile, parameters: *file }
          delete: { operationId: deleteFile, parameters: *file }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  delete:
    operationId: deleteFile
    summary: Delete a file
    tags: [Files]
    security: [{ login: [] }]
    responses:
      "204": { $ref: "common.yaml#/responses/Deleted" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

content:
  get:
    operationId: downloadFile
    summary: Download a file
    tags: [Files]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
    responses:
      "200": { $ref: "#/responses/Content" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

preview:
  get:
    operationId: previewFile
    summary: Show a file in the browser
    description: Scripts in it do not run.
    tags: [Files]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
    responses:
      "200": { $ref: "#/responses/Content" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

bodies:
  Upload:
    required: true
    content:
      multipart/form-data:
        schema:
          type: object
          additionalProperties: false
          required: [files]
          properties:
            files: { type: array, minItems: 1, maxItems: 50, items: { type: string, format: binary } }

responses:
  Content:
    description: The bytes.
    headers:
      ETag: { $ref: "common.yaml#/headers/ETag" }
    content:
      "*/*":
        schema: { type: string, format: binary }

schemas:
  FileInfo:
    type: object
    xml: { name: file }
    required: [id, name, type, size, sha256, createdAt]
    properties:
      id: { $ref: "common.yaml#/schemas/Uuid", readOnly: true }
      name: { type: string, examples: [engraving.pdf] }
      type: { type: string, examples: [application/pdf] }
      size: { type: integer, minimum: 0, description: In bytes. }
      sha256:
        { type: string, pattern: "^[0-9a-f]{64}$", x-pattern-message: must be 64 hexadecimal digits in lower case }
      createdAt: { type: string, format: date-time, readOnly: true }
  FilePage:
    xml: { name: files }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/FileInfo" } }
      - $ref: "common.yaml#/schemas/Cursors"
