parameters:
  id:
    name: id
    in: path
    required: true
    schema: { $ref: "#/schemas/Id" }
  uuid:
    name: id
    in: path
    required: true
    schema: { $ref: "#/schemas/Uuid" }
  limit:
    name: limit
    in: query
    description: The most items on a page.
    schema: { type: integer, minimum: 1, maximum: 200, default: 20 }
  cursor:
    name: cursor
    in: query
    description: The `nextCursor` or `prevCursor` of another page.
    schema: { type: string, maxLength: 2000 }
  ifMatch:
    name: If-Match
    in: header
    description: The `ETag` that was read. If it has changed since, the response is 412.
    schema: { type: string }
  idempotencyKey:
    name: Idempotency-Key
    in: header
    description: Any unique string. A retry with the same key within a day gets the original response and has no further effect.
    schema: { type: string, minLength: 1, maxLength: 255 }

headers:
  ETag:
    description: The version, for `If-Match` and `If-None-Match`.
    schema: { type: string }

responses:
  NotFound:
    description: There is none, or it is someone else's.
  Deleted:
    description: It is deleted.

schemas:
  Id: { type: integer, format: int32, minimum: 1, maximum: 2147483647, examples: [1] }
  Uuid: { type: string, format: uuid }
  Name:
    type: string
    minLength: 1
    maxLength: 200
    pattern: '^ *\S.*$'
    x-pattern-message: must be one line, and not blank
  Price:
    type: string
    description: Money, with up to two decimals.
    pattern: '^\d{1,8}(\.\d{1,2})?$'
    x-pattern-message: must be an amount such as 12.50, with at most 8 digits before the point and 2 after it
    examples: ["12.50"]
  Amount:
    type: string
    description: A sum of money, with up to two decimals.
    pattern: '^\d{1,20}(\.\d{1,2})?$'
    x-pattern-message: must be an amount such as 25.00, with at most 20 digits before the point and 2 after it
    examples: ["25.00"]
  Cursors:
    type: object
    properties:
      nextCursor: { type: string, description: Absent on the last page. }
      prevCursor: { type: string, description: Absent on the first page. }
