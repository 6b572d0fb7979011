collection:
  get:
    operationId: listProducts
    summary: List products
    tags: [Products]
    # Open to all. An authenticated user also gets the links that they may follow.
    security: [{}, { login: [] }]
    x-cache: public, max-age=5
    parameters:
      - $ref: "#/parameters/q"
      - $ref: "#/parameters/categoryId"
      - $ref: "#/parameters/minPrice"
      - $ref: "#/parameters/maxPrice"
      - $ref: "#/parameters/sort"
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of products.
        content:
          application/json:
            schema: { $ref: "#/schemas/ProductPage" }
        links:
          create: { operationId: createProduct }
          batch: { operationId: createProducts }
          import: { operationId: importProducts }
          export: { operationId: exportProducts }
          categories: { operationId: listCategories }
  post:
    operationId: createProduct
    summary: Create a product
    tags: [Products]
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody: { $ref: "#/bodies/Product" }
    responses:
      "201": { $ref: "#/responses/Product" }
      "409": { $ref: "#/responses/SkuTaken" }
      "422": { $ref: "#/responses/NoCategory" }

item:
  parameters:
    - $ref: "common.yaml#/parameters/id"
  get:
    operationId: getProduct
    summary: Read a product
    tags: [Products]
    security: [{}, { login: [] }]
    x-cache: public, max-age=5
    responses:
      "200": { $ref: "#/responses/Product" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  put:
    operationId: replaceProduct
    summary: Replace a product
    description: It needs `If-Match`, since it would otherwise put back the stock that was sold meanwhile.
    tags: [Products]
    parameters:
      - name: If-Match
        in: header
        required: true
        description: The `ETag` that was read, with its quotes, or `*` for whichever version there is.
        schema: { type: string }
    requestBody: { $ref: "#/bodies/Product" }
    responses:
      "200": { $ref: "#/responses/Product" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/SkuTaken" }
      "422": { $ref: "#/responses/NoCategory" }
  patch:
    operationId: updateProduct
    summary: Change some fields of a product
    tags: [Products]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      required: true
      content:
        application/merge-patch+json:
          schema: { $ref: "#/schemas/Product" }
          example: { price: "11.00" }
    responses:
      "200": { $ref: "#/responses/Product" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/SkuTaken" }
      "422": { $ref: "#/responses/NoCategory" }
  delete:
    operationId: deleteProduct
    summary: Delete a product
    description: Its images are deleted too. Orders keep its name and price.
    tags: [Products]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    responses:
      "204": { $ref: "common.yaml#/responses/Deleted" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

ofCategory:
  get:
    operationId: listCategoryProducts
    summary: List a category's products
    description: Use `GET /products?categoryId=`, which also searches and sorts.
    tags: [Categories]
    deprecated: true
    x-deprecated-at: "2026-12-01"
    x-sunset: "2028-12-01"
    security: [{}, { login: [] }]
    x-cache: public, max-age=5
    parameters:
      - $ref: "common.yaml#/parameters/id"
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of products.
        content:
          application/json:
            schema: { $ref: "#/schemas/ProductPage" }
        links:
          successor-version: { operationId: listProducts, parameters: { categoryId: $request.path.id } }
      "404": { $ref: "common.yaml#/responses/NotFound" }

parameters:
  q:
    name: q
    in: query
    description: Words in the name or description, in any order, or a whole SKU. Case, accents and punctuation are ignored.
    schema: { type: string, maxLength: 200 }
  categoryId:
    name: categoryId
    in: query
    schema: { $ref: "common.yaml#/schemas/Id" }
  minPrice:
    name: minPrice
    in: query
    schema: { $ref: "common.yaml#/schemas/Price" }
  maxPrice:
    name: maxPrice
    in: query
    schema: { $ref: "common.yaml#/schemas/Price" }
  sort:
    name: sort
    in: query
    description: With `-`, descending. `-id` puts the newest first.
    schema: { type: string, enum: [id, -id, name, -name, price, -price], default: id }

bodies:
  Product:
    required: true
    content:
      application/json:
        schema: { $ref: "#/schemas/Product" }
        example: { name: Brass pencil sharpener, description: Two holes and a spare blade., price: "12.50", stock: 40 }

responses:
  SkuTaken:
    description: Another product has this SKU.
  NoCategory:
    description: There is no such category.
  Product:
    description: The product.
    headers:
      ETag: { $ref: "common.yaml#/headers/ETag" }
    content:
      application/json:
        schema: { $ref: "#/schemas/Product" }
    links:
      self: { operationId: getProduct, parameters: { id: $response.body#/id } }
      category: { operationId: getCategory, parameters: { id: $response.body#/categoryId } }
      images: { operationId: listProductImages, parameters: { id: $response.body#/id } }
      order: { operationId: orderProduct, parameters: { id: $response.body#/id }, x-when: { inStock: [true] } }
      replace: { operationId: replaceProduct, parameters: { id: $response.body#/id } }
      edit: { operationId: updateProduct, parameters: { id: $response.body#/id } }
      delete: { operationId: deleteProduct, parameters: { id: $response.body#/id } }

schemas:
  Product:
    type: object
    xml: { name: product }
    additionalProperties: false
    required: [id, name, description, price, stock, inStock, categoryId]
    properties:
      id: { $ref: "common.yaml#/schemas/Id", readOnly: true, xml: { attribute: true } }
      sku:
        type: string
        description: The shop's own code, by which imports find the product. A new product without one is given one.
        maxLength: 64
        pattern: '^\S(.*\S)?$'
        x-pattern-message: must be one line, with no space at the start or end
        examples: [PEN-014]
      name: { $ref: "common.yaml#/schemas/Name", examples: [Brass pencil sharpener] }
      description: { type: string, maxLength: 5000, default: "" }
      price: { $ref: "common.yaml#/schemas/Price" }
      stock:
        type: integer
        description: Units that can be ordered. Those of open orders are already taken off.
        minimum: 0
        maximum: 1000000000
        default: 0
      inStock: { type: boolean, readOnly: true }
      categoryId: { type: [integer, "null"], minimum: 1, maximum: 2147483647, default: null }
  ProductPage:
    xml: { name: products }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/Product" } }
      - $ref: "common.yaml#/schemas/Cursors"
