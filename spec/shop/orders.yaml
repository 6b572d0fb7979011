collection:
  get:
    operationId: listOrders
    summary: List everyone's orders
    tags: [Orders]
    parameters:
      - $ref: "#/parameters/status"
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
      - name: userId
        in: query
        description: Only this customer's orders.
        schema: { $ref: "common.yaml#/schemas/Uuid" }
      - $ref: "#/parameters/from"
      - $ref: "#/parameters/to"
    responses:
      "200": { $ref: "#/responses/Orders" }
  post:
    operationId: createOrder
    summary: Order a cart
    description: The prices are fixed and the stock is reserved, for all of the cart or none of it. Pay before `expiresAt`.
    tags: [Orders]
    security: [{ login: [] }]
    x-rate-limit: { limit: 600, window: 60 }
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/Cart" }
          example: { items: [{ productId: 1, quantity: 2 }], address: "12 Mill Lane, Ludlow" }
    responses:
      "201": { $ref: "#/responses/Order" }
      "409":
        {
          description: "There is too little stock, the total is not the one expected, or the customer has too many unpaid orders.",
        }
      "422": { description: There is no such product. }

ofProduct:
  post:
    operationId: orderProduct
    summary: Order this product
    description: A cart with one product in it.
    tags: [Orders]
    security: [{ login: [] }]
    x-shared: true
    x-rate-limit: { limit: 600, window: 60 }
    parameters:
      - $ref: "common.yaml#/parameters/id"
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [address]
            properties:
              quantity: { $ref: "#/schemas/Quantity" }
              address: { $ref: "#/schemas/Address" }
    responses:
      "201": { $ref: "#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { description: "There is too little stock, or the customer has too many unpaid orders." }

ofUser:
  get:
    operationId: listUserOrders
    summary: List a user's orders
    tags: [Orders]
    security: [{ login: [] }]
    x-cache: private, no-cache
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
      - $ref: "#/parameters/status"
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
      - $ref: "#/parameters/from"
      - $ref: "#/parameters/to"
    responses:
      "200": { $ref: "#/responses/Orders" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

item:
  get:
    operationId: getOrder
    summary: Read an order
    tags: [Orders]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/id"
    responses:
      "200": { $ref: "#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

receipt:
  get:
    operationId: getReceipt
    summary: Read the receipt of a paid order
    tags: [Orders]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/id"
      - name: Accept-Language
        in: header
        schema: { type: string, enum: [en, de, fr], default: en }
    responses:
      "200":
        description: The receipt, in the language asked for.
        content:
          text/plain:
            schema: { type: string }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { description: It is not paid. }

parameters:
  status:
    name: status
    in: query
    schema: { $ref: "#/schemas/OrderStatus" }
  from:
    name: from
    in: query
    description: Only orders placed on this day or later, in UTC.
    schema: { type: string, format: date, examples: ["2026-01-01"] }
  to:
    name: to
    in: query
    description: Only orders placed on this day or earlier, in UTC.
    schema: { type: string, format: date, examples: ["2030-12-31"] }

responses:
  Orders:
    description: A page of orders, the newest first.
    content:
      application/json:
        schema: { $ref: "#/schemas/OrderPage" }
    links:
      create: { operationId: createOrder }
  Order:
    description: The order.
    headers:
      ETag: { $ref: "common.yaml#/headers/ETag" }
    content:
      application/json:
        schema: { $ref: "#/schemas/Order" }
    # The order's state machine. Each step is offered in the states that allow it, to the users who may take it.
    links:
      self: { operationId: getOrder, parameters: &order { id: $response.body#/id } }
      customer: { operationId: getUser, parameters: { id: $response.body#/userId } }
      pay: { operationId: payOrder, parameters: *order, x-when: { status: [pending] } }
      cancel: { operationId: cancelOrder, parameters: *order, x-when: { status: [pending, confirming] } }
      confirm: { operationId: confirmPayment, parameters: *order, x-when: { status: [confirming] } }
      reject: { operationId: rejectPayment, parameters: *order, x-when: { status: [confirming] } }
      ship: { operationId: shipOrder, parameters: *order, x-when: { status: [paid] } }
      refund: { operationId: refundOrder, parameters: *order, x-when: { status: [paid] } }
      return: { operationId: returnOrder, parameters: *order, x-when: { status: [shipped] } }
      tracking: { operationId: changeTracking, parameters: *order, x-when: { status: [shipped] } }
      address: { operationId: changeAddress, parameters: *order, x-when: { status: [pending, confirming, paid] } }
      receipt: { operationId: getReceipt, parameters: *order, x-when: { status: [paid, shipped] } }

schemas:
  OrderStatus:
    type: string
    description: An order is `confirming` from when its payment is recorded until staff have seen the money.
    enum: [pending, confirming, paid, shipped, cancelled]
  Quantity: { type: integer, minimum: 1, maximum: 10000, default: 1 }
  Address:
    type: string
    description: Where to send it.
    minLength: 1
    maxLength: 1000
    pattern: '^\s*\S[\s\S]*$'
    x-pattern-message: must not be blank
    examples: ["12 Mill Lane, Ludlow"]
  Cart:
    type: object
    additionalProperties: false
    required: [items, address]
    properties:
      items:
        type: array
        minItems: 1
        maxItems: 500
        items:
          type: object
          additionalProperties: false
          required: [productId]
          properties:
            productId: { $ref: "common.yaml#/schemas/Id" }
            quantity: { $ref: "#/schemas/Quantity" }
      address: { $ref: "#/schemas/Address" }
      expectedTotal:
        $ref: "common.yaml#/schemas/Amount"
        description: The total that the customer was shown. If prices have changed since, nothing is ordered.
  Order:
    type: object
    xml: { name: order }
    required: [id, status, total, address, userId, createdAt, items]
    properties:
      id: { $ref: "common.yaml#/schemas/Id", readOnly: true }
      status: { $ref: "#/schemas/OrderStatus", readOnly: true, examples: [pending] }
      total: { $ref: "common.yaml#/schemas/Amount" }
      address: { $ref: "#/schemas/Address" }
      userId: { type: [string, "null"], format: uuid, description: Null once the user is removed. }
      createdAt: { type: string, format: date-time, readOnly: true }
      items: { type: array, xml: { wrapped: true }, items: { $ref: "#/schemas/OrderItem" } }
      payment: { $ref: "order-steps.yaml#/schemas/Payment" }
      shipment: { $ref: "order-steps.yaml#/schemas/Shipment" }
      expiresAt:
        type: string
        format: date-time
        readOnly: true
        description: When the order is cancelled, unless it is paid (while `pending`) or its payment is confirmed (while `confirming`).
      cancellation: { $ref: "order-steps.yaml#/schemas/Cancellation" }
      refunds: { type: array, xml: { wrapped: true }, items: { $ref: "order-steps.yaml#/schemas/Refund" } }
      buyer:
        type: object
        description: Who paid for the order. It is present once their account has been deleted.
        required: [name, email]
        properties:
          name: { type: string }
          email: { type: string }
  OrderItem:
    type: object
    description: A product as it was when it was ordered.
    xml: { name: item }
    required: [productId, sku, name, unitPrice, quantity]
    properties:
      productId: { type: [integer, "null"], description: Null once the product is deleted. }
      sku: { type: string }
      name: { type: string }
      unitPrice: { $ref: "common.yaml#/schemas/Price" }
      quantity: { type: integer, minimum: 1 }
      returned: { type: integer, minimum: 1, description: How many of them came back. Absent if none did. }
  OrderPage:
    xml: { name: orders }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/Order" } }
      - $ref: "common.yaml#/schemas/Cursors"
