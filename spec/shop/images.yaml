collection:
  parameters:
    - $ref: "common.yaml#/parameters/id"
  get:
    operationId: listProductImages
    summary: List a product's images
    tags: [Products]
    security: [{}, { login: [] }]
    x-cache: public, max-age=5
    parameters:
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of images.
        content:
          application/json:
            schema: { $ref: "#/schemas/ImagePage" }
        links:
          product: { operationId: getProduct, parameters: { id: $request.path.id } }
          upload: { operationId: addProductImages, parameters: { id: $request.path.id } }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  post:
    operationId: addProductImages
    summary: Add images to a product
    description: PNG, JPEG, GIF, WebP or AVIF, detected from the file's content.
    tags: [Products]
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody: { $ref: "files.yaml#/bodies/Upload" }
    responses:
      "201":
        description: The images, in the order given.
        content:
          application/json:
            schema: { $ref: "#/schemas/ImagePage" }
        links:
          self: { operationId: listProductImages, parameters: { id: $request.path.id } }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "422": { description: A file is not an image. }

item:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "#/parameters/imageId"
  get:
    operationId: getProductImage
    summary: Read about an image
    tags: [Products]
    security: [{}, { login: [] }]
    x-cache: public, max-age=60
    responses:
      "200":
        description: Its name, type and size.
        content:
          application/json:
            schema: { $ref: "#/schemas/Image" }
        links:
          self:
            operationId: getProductImage
            parameters: &image { id: $response.body#/productId, imageId: $response.body#/id }
          content: { operationId: showProductImage, parameters: *image }
          delete: { operationId: deleteProductImage, parameters: *image }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  delete:
    operationId: deleteProductImage
    summary: Delete an image
    tags: [Products]
    responses:
      "204": { $ref: "common.yaml#/responses/Deleted" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

content:
  get:
    operationId: showProductImage
    summary: Show an image
    tags: [Products]
    security: []
    x-cache: public, max-age=86400, immutable
    parameters:
      - $ref: "common.yaml#/parameters/id"
      - $ref: "#/parameters/imageId"
    responses:
      "200":
        description: The image.
        headers:
          ETag: { $ref: "common.yaml#/headers/ETag" }
        content:
          image/*:
            schema: { type: string, format: binary }
      "404": { $ref: "common.yaml#/responses/NotFound" }

parameters:
  imageId:
    name: imageId
    in: path
    required: true
    schema: { $ref: "common.yaml#/schemas/Uuid" }

schemas:
  Image:
    xml: { name: image }
    allOf:
      - $ref: "files.yaml#/schemas/FileInfo"
      - type: object
        required: [productId]
        properties:
          productId: { $ref: "common.yaml#/schemas/Id" }
  ImagePage:
    xml: { name: images }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/Image" } }
      - $ref: "common.yaml#/schemas/Cursors"
