collection:
  get:
    operationId: listOrders
    summary: List everyone's orders
    tags: [Orders]
    parameters:
      - $ref: "#/parameters/status"
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200": { $ref: "#/responses/Orders" }
  post:
    operationId: createOrder
    summary: Order a cart
    description: The prices are fixed and the stock is reserved, for all of the cart or none of it.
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
      "409": { description: "There is too little stock, or the total is not the one expected." }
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
      "409": { description: There is too little stock. }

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
    content:
      application/json:
        schema: { $ref: "#/schemas/Order" }
    # The order's state machine. Each step is offered in the states that allow it, to the callers who may take it.
    links:
      self: { operationId: getOrder, parameters: &order { id: $response.body#/id } }
      customer: { operationId: getUser, parameters: { id: $response.body#/userId } }
      pay: { operationId: payOrder, parameters: *order, x-when: { status: [pending] } }
      cancel: { operationId: cancelOrder, parameters: *order, x-when: { status: [pending, confirming] } }
      confirm: { operationId: confirmPayment, parameters: *order, x-when: { status: [confirming] } }
      reject: { operationId: rejectPayment, parameters: *order, x-when: { status: [confirming] } }
      ship: { operationId: shipOrder, parameters: *order, x-when: { status: [paid] } }
      refund: { operationId: refundOrder, parameters: *order, x-when: { status: [paid] } }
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
  OrderPage:
    xml: { name: orders }
    allOf:
      - type: object
        required: [items]
        properties:
          items: { type: array, items: { $ref: "#/schemas/Order" } }
      - $ref: "common.yaml#/schemas/Cursors"
