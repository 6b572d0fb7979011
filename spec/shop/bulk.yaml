batch:
  post:
    operationId: createProducts
    summary: Create several products
    description: All of them, or none.
    tags: [Bulk]
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/ProductBatch" }
    responses:
      "201":
        description: The products, in the order given.
        content:
          application/json:
            schema: { $ref: "#/schemas/ProductBatch" }
      "409": { description: A SKU is taken or repeated. }
      "422": { $ref: "products.yaml#/responses/NoCategory" }

importProducts:
  post:
    operationId: importProducts
    summary: Import products from CSV or XLSX
    description: |
      All rows, or none. The columns are `sku`, `name`, `description`, `price`, `stock` and `category` (its name or code).
      A new product needs `name` and `price`. A row with a known SKU updates that product, and its empty cells change
      nothing. In an exported file, only the cells that were edited change anything.
    tags: [Bulk]
    parameters:
      - name: columns
        in: query
        description: The file's own heading for a column, like `columns[name]=productName`.
        style: deepObject
        schema:
          type: object
          additionalProperties: false
          properties:
            sku: { type: string }
            name: { type: string }
            description: { type: string }
            price: { type: string }
            stock: { type: string }
            category: { type: string }
        example: {}
      - name: decimalMark
        in: query
        description: Needed only where the file does not show what `1.234` means.
        schema: { type: string, enum: [point, comma] }
      - name: onConflict
        in: query
        description: |
          What to do with an edited cell whose stored value has also changed since the export: `fail` with 409, `keep` the
          stored value, or `overwrite` it.
        schema: { type: string, enum: [fail, keep, overwrite], default: fail }
      - $ref: "#/parameters/encoding"
      - $ref: "#/parameters/sheet"
      - $ref: "#/parameters/dryRun"
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      required: true
      content:
        multipart/form-data:
          schema: { $ref: "#/schemas/SheetUpload" }
        text/csv:
          schema: { type: string, format: binary }
          example: |
            sku,name,price,stock
            INK-020,Walnut ink,7.20,15
        application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
          schema: { type: string, format: binary }
    responses:
      "200": { $ref: "#/responses/Imported" }
      "409":
        description: |
          Edited cells conflict with changes since the export, or another request took a SKU meanwhile. Nothing is imported.
          Each conflict in `errors` has its `row`, `column` and `sku`, and the values `exported`, `file` and `stored`.
      "422": { $ref: "#/responses/Faults" }

importCategories:
  post:
    operationId: importCategories
    summary: Import categories from CSV or XLSX
    description: |
      All rows, or none. The columns are `name`, and optionally `code` and `description`.
      A row with a known code or name updates that category, and its empty cells change nothing.
    tags: [Bulk]
    parameters:
      - name: columns
        in: query
        description: The file's own heading for a column, like `columns[name]=categoryName`.
        style: deepObject
        schema:
          type: object
          additionalProperties: false
          properties:
            code: { type: string }
            name: { type: string }
            description: { type: string }
        example: {}
      - $ref: "#/parameters/encoding"
      - $ref: "#/parameters/sheet"
      - $ref: "#/parameters/dryRun"
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      required: true
      content:
        multipart/form-data:
          schema: { $ref: "#/schemas/SheetUpload" }
        text/csv:
          schema: { type: string, format: binary }
          example: |
            name,description
            Stamps,Rubber and brass.
        application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
          schema: { type: string, format: binary }
    responses:
      "200": { $ref: "#/responses/Imported" }
      "409": { $ref: "#/responses/Clash" }
      "422": { $ref: "#/responses/Faults" }

export:
  get:
    operationId: exportProducts
    summary: Export products as CSV or XLSX
    description: Every product that the filters match. The file can be edited and imported again.
    tags: [Bulk]
    parameters:
      - $ref: "products.yaml#/parameters/q"
      - $ref: "products.yaml#/parameters/categoryId"
      - $ref: "products.yaml#/parameters/minPrice"
      - $ref: "products.yaml#/parameters/maxPrice"
      - $ref: "products.yaml#/parameters/sort"
    responses:
      "200":
        description: The products.
        content:
          text/csv:
            schema: { type: array, items: { $ref: "#/schemas/ProductRow" } }
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: { type: string, format: binary }

parameters:
  dryRun:
    name: dryRun
    in: query
    description: Check the file and list its changes, and change nothing.
    schema: { type: boolean, default: false }
  encoding:
    name: encoding
    in: query
    description: The encoding of CSV, such as `windows-1251`. Needed only if it is not detected correctly.
    schema: { type: string, maxLength: 40 }
  sheet:
    name: sheet
    in: query
    description: The name of the workbook's sheet. Needed only if several have the wanted headings.
    schema: { type: string, maxLength: 100 }

responses:
  Imported:
    description: What was done, or would be.
    content:
      application/json:
        schema: { $ref: "#/schemas/ImportResult" }
  Clash:
    description: Another request took a name or code meanwhile. Nothing is imported.
  Faults:
    description: Nothing is imported. Each of the problem's `errors` has its `row` and `column`.

schemas:
  SheetUpload:
    type: object
    additionalProperties: false
    required: [file]
    properties:
      file: { type: string, format: binary }
  ProductBatch:
    type: object
    additionalProperties: false
    required: [items]
    properties:
      items: { type: array, minItems: 1, maxItems: 1000, items: { $ref: "products.yaml#/schemas/Product" } }
  ProductRow:
    type: object
    required: [sku, name, description, price, stock, category, exportStamp]
    properties:
      sku: { type: string }
      name: { type: string }
      description: { type: string }
      price: { $ref: "common.yaml#/schemas/Price" }
      stock: { type: integer }
      category: { type: string }
      exportStamp:
        {
          type: string,
          description: "The row's values when it was exported, by which an import finds the edited cells.",
        }
  ImportResult:
    type: object
    required: [dryRun, created, updated, unchanged, encoding, ignoredColumns, warnings]
    properties:
      dryRun: { type: boolean }
      created: { type: integer }
      updated: { type: integer }
      unchanged: { type: integer }
      encoding: { type: string, description: What the file was read as., examples: [utf-8] }
      ignoredColumns: { type: array, items: { type: string } }
      warnings: { type: array, items: { type: string }, description: What was assumed or skipped. }
      changes:
        type: array
        description: In a dry run, the first 1,000 changes, in the order of the rows.
        items: { $ref: "#/schemas/ImportChange" }
      omittedChanges: { type: integer, description: "In a dry run, the number of changes that are not listed." }
  ImportChange:
    type: object
    description: A new row, or one changed cell.
    required: [row, action, key]
    properties:
      row: { type: integer }
      action: { type: string, enum: [create, update] }
      key: { type: string, description: "The product's SKU, or else the name." }
      column: { type: string }
      from: { type: [string, integer, "null"] }
      to: { type: [string, integer, "null"] }
