collection:
  get:
    operationId: listCategories
    summary: List categories
    tags: [Categories]
    security: [{}, { login: [] }]
    x-cache: public, max-age=60
    parameters:
      - name: q
        in: query
        description: Words in the name, in any order. Case, accents and punctuation are ignored.
        schema: { type: string, maxLength: 200 }
      - name: sort
        in: query
        schema: { type: string, enum: [name, -name, id, -id], default: name }
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of categories.
        content:
          application/json:
            schema: { $ref: "#/schemas/CategoryPage" }
        links:
          create: { operationId: createCategory }
          import: { operationId: importCategories }
  post:
    operationId: createCategory
    summary: Create a category
    tags: [Categories]
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody: { $ref: "#/bodies/Category" }
    responses:
      "201": { $ref: "#/responses/Category" }
      "409": { $ref: "#/responses/Taken" }

item:
  parameters:
    - $ref: "common.yaml#/parameters/id"
  get:
    operationId: getCategory
    summary: Read a category
    tags: [Categories]
    security: [{}, { login: [] }]
    x-cache: public, max-age=60
    responses:
      "200": { $ref: "#/responses/Category" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  put:
    operationId: replaceCategory
    summary: Replace a category
    tags: [Categories]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody: { $ref: "#/bodies/Category" }
    responses:
      "200": { $ref: "#/responses/Category" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/Taken" }
  delete:
    operationId: deleteCategory
    summary: Delete an empty category
    tags: [Categories]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    responses:
      "204": { $ref: "common.yaml#/responses/Deleted" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { description: It still has products. }

bodies:
  Category:
    required: true
    content:
      application/json:
        schema: { $ref: "#/schemas/Category" }
        example: { name: Maps, description: Folded and rolled. }

responses:
  Taken:
    description: Another category has this name, in any letter case, or this code.
  Category:
    description: The category.
    headers:
      ETag: { $ref: "common.yaml#/headers/ETag" }
    content:
      application/json:
        schema: { $ref: "#/schemas/Category" }
    links:
      self: { operationId: getCategory, parameters: { id: $response.body#/id } }
      products: { operationId: listProducts, parameters: { categoryId: $response.body#/id } }
      replace: { operationId: replaceCategory, parameters: { id: $response.body#/id } }
      delete: { operationId: deleteCategory, parameters: { id: $response.body#/id } }

schemas:
  Category:
    type: object
    xml: { name: category }
    additionalProperties: false
    required: [id, name, description, code]
    properties:
      id: { $ref: "common.yaml#/schemas/Id", readOnly: true, xml: { attribute: true } }
      name: { $ref: "common.yaml#/schemas/Name", examples: [Maps] }
      description: { type: string, maxLength: 5000, default: "" }
      code:
        type: [string, "null"]
        description: Its id in another system, by which imports can name it.
        maxLength: 64
        pattern: '^\S(.*\S)?$'
        x-pattern-message: must be one line, with no space at the start or end
        default: null
  CategoryPage:
    xml: { name: categories }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/Category" } }
      - $ref: "common.yaml#/schemas/Cursors"
