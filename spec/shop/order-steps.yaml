payment:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: payOrder
    summary: Record the payment
    description: The money moves at a payment provider. The shop keeps that provider's reference, and no card data.
    tags: [Orders]
    security: [{ login: [] }]
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/NewPayment" }
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { description: "The order is not pending, it has expired, or another order has this reference." }
      "422": { description: The amount is not the order's total. }
  delete:
    operationId: rejectPayment
    summary: Reject the payment
    description: The money did not arrive. The order is pending again, with a new `expiresAt`.
    tags: [Orders]
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }

confirmation:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: confirmPayment
    summary: Confirm the payment
    tags: [Orders]
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }

shipment:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: shipOrder
    summary: Ship the order
    description: Send `If-Match` to make sure that the address has not changed since you read the order.
    tags: [Orders]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/Shipment" }
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }

cancellation:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: cancelOrder
    summary: Cancel the order
    description: Its stock is returned.
    tags: [Orders]
    security: [{ login: [] }]
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }

refund:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: refundOrder
    summary: Refund the order
    description: Cancels a paid order and returns its stock. Staff return the money at the payment provider.
    tags: [Orders]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      content:
        application/json:
          schema: { $ref: "#/schemas/NewRefund" }
          example: {}
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }
      "422": { description: The amount is more than was paid. }

return:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: returnOrder
    summary: Record a return
    description: Records the items that came back and their refund. The order is cancelled once all of its items are back.
    tags: [Orders]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      content:
        application/json:
          schema: { $ref: "#/schemas/Return" }
          example: {}
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }
      "422":
        { description: "The order does not have that many of an item left, or the refunds would exceed the payment." }

tracking:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: changeTracking
    summary: Set the tracking number
    description: Adds, corrects or removes the tracking number of a shipped order.
    tags: [Orders]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/Tracking" }
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }

address:
  parameters:
    - $ref: "common.yaml#/parameters/id"
    - $ref: "common.yaml#/parameters/idempotencyKey"
  post:
    operationId: changeAddress
    summary: Change the address
    description: This is possible until the order is shipped.
    tags: [Orders]
    security: [{ login: [] }]
    parameters:
      - $ref: "common.yaml#/parameters/ifMatch"
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/NewAddress" }
    responses:
      "200": { $ref: "orders.yaml#/responses/Order" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { $ref: "#/responses/WrongStep" }

responses:
  WrongStep:
    description: The order's status does not allow this step.

schemas:
  NewPayment:
    type: object
    additionalProperties: false
    required: [provider, reference]
    properties:
      provider: { $ref: "common.yaml#/schemas/Name", examples: [Bank transfer] }
      reference: { $ref: "common.yaml#/schemas/Name", description: The provider's id for it., examples: [TX-20418] }
      amount:
        {
          $ref: "common.yaml#/schemas/Amount",
          description: "What was paid. It must be the order's total, which is the default.",
        }
  Payment:
    type: object
    additionalProperties: false
    required: [provider, reference, amount, createdAt, confirmedAt]
    properties:
      provider: { $ref: "common.yaml#/schemas/Name", examples: [Bank transfer] }
      reference: { $ref: "common.yaml#/schemas/Name", examples: [TX-20418] }
      amount: { $ref: "common.yaml#/schemas/Amount" }
      createdAt: { type: string, format: date-time, readOnly: true }
      confirmedAt: { type: [string, "null"], format: date-time, readOnly: true }
  Shipment:
    type: object
    additionalProperties: false
    required: [carrier, trackingNumber, createdAt]
    properties:
      carrier: { $ref: "common.yaml#/schemas/Name", examples: [Post] }
      trackingNumber: { type: [string, "null"], maxLength: 200, default: null }
      createdAt: { type: string, format: date-time, readOnly: true }
  Tracking:
    type: object
    additionalProperties: false
    required: [trackingNumber]
    properties:
      trackingNumber:
        { type: [string, "null"], maxLength: 200, description: Null removes it., examples: [RR123456785GB] }
      carrier: { $ref: "common.yaml#/schemas/Name", description: By default it is unchanged., examples: [Post] }
  NewAddress:
    type: object
    additionalProperties: false
    required: [address]
    properties:
      address: { $ref: "orders.yaml#/schemas/Address" }
  NewRefund:
    type: object
    additionalProperties: false
    properties:
      amount: { $ref: "common.yaml#/schemas/Amount", description: By default the whole payment. }
  Return:
    type: object
    additionalProperties: false
    properties:
      items:
        type: array
        description: What came back. By default, everything that has not been returned yet.
        minItems: 1
        maxItems: 500
        items:
          type: object
          additionalProperties: false
          required: [sku]
          properties:
            sku: { type: string, maxLength: 64, description: The SKU as the order has it. }
            quantity: { $ref: "orders.yaml#/schemas/Quantity" }
      restock: { type: boolean, default: true, description: Whether the items can be sold again. }
      amount:
        { $ref: "common.yaml#/schemas/Amount", description: The refund. By default what was paid for these items. }
  Refund:
    type: object
    xml: { name: refund }
    required: [amount, restocked, createdAt]
    properties:
      amount: { $ref: "common.yaml#/schemas/Amount" }
      restocked: { type: boolean, description: Whether the items went back into stock. }
      createdAt: { type: [string, "null"], format: date-time, description: Null for a refund made by version 0.1.0. }
  Cancellation:
    type: object
    description: Why and when the order was cancelled. Absent if version 0.1.0 cancelled it.
    required: [reason, createdAt]
    properties:
      reason: { type: string, enum: [requested, expired, accountRemoved, refunded, returned] }
      createdAt: { type: string, format: date-time }
