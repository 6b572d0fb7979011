endpoints:
  get:
    operationId: listWebhookEndpoints
    summary: List the endpoints that get order events
    tags: [Webhooks]
    parameters:
      - $ref: "common.yaml#/parameters/limit"
      - { name: offset, in: query, schema: { type: integer, minimum: 0, default: 0 } }
    responses:
      "200":
        description: A page of endpoints, the oldest first.
        content:
          application/json:
            schema:
              type: object
              xml: { name: endpoints }
              required: [items, total]
              properties:
                items: { type: array, items: { $ref: "#/schemas/WebhookEndpoint" } }
                total: { type: integer, minimum: 0 }
        links:
          create: { operationId: createWebhookEndpoint }
          deliveries: { operationId: listWebhookDeliveries }
  post:
    operationId: createWebhookEndpoint
    summary: Register an endpoint
    description: Keep the `secret` from the response. It signs every event, and is not shown again.
    tags: [Webhooks]
    parameters:
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [url]
            properties:
              url: { $ref: "#/schemas/WebhookUrl" }
              events: { $ref: "#/schemas/OrderEventTypes" }
    responses:
      "201": { $ref: "#/responses/Endpoint" }
      "422": { $ref: "#/responses/BadUrl" }

endpoint:
  parameters:
    - $ref: "common.yaml#/parameters/uuid"
  get:
    operationId: getWebhookEndpoint
    summary: Read an endpoint
    tags: [Webhooks]
    responses:
      "200": { $ref: "#/responses/Endpoint" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
  patch:
    operationId: updateWebhookEndpoint
    summary: Change, disable or enable an endpoint
    tags: [Webhooks]
    requestBody:
      required: true
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            properties:
              url: { $ref: "#/schemas/WebhookUrl" }
              events: { $ref: "#/schemas/OrderEventTypes" }
              enabled: { type: boolean }
    responses:
      "200": { $ref: "#/responses/Endpoint" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "422": { $ref: "#/responses/BadUrl" }
  delete:
    operationId: deleteWebhookEndpoint
    summary: Delete an endpoint and its deliveries
    tags: [Webhooks]
    responses:
      "204": { $ref: "common.yaml#/responses/Deleted" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

rotation:
  post:
    operationId: rotateWebhookSecret
    summary: Give an endpoint a new secret
    tags: [Webhooks]
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
      - $ref: "common.yaml#/parameters/idempotencyKey"
    requestBody:
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            properties:
              overlap:
                type: integer
                description: How many seconds events are still signed with the earlier secrets as well. Use 0 if one has leaked.
                minimum: 0
                maximum: 2592000
                default: 86400
    responses:
      "200": { $ref: "#/responses/Endpoint" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

ping:
  post:
    operationId: pingWebhookEndpoint
    summary: Send a test event to an endpoint
    tags: [Webhooks]
    parameters:
      - $ref: "common.yaml#/parameters/uuid"
    responses:
      "202": { $ref: "#/responses/Delivery" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

deliveries:
  get:
    operationId: listWebhookDeliveries
    summary: List the deliveries of the last 14 days
    tags: [Webhooks]
    parameters:
      - { name: status, in: query, schema: { $ref: "#/schemas/DeliveryStatus" } }
      - { name: endpointId, in: query, schema: { $ref: "common.yaml#/schemas/Uuid" } }
      - $ref: "common.yaml#/parameters/limit"
      - $ref: "common.yaml#/parameters/cursor"
    responses:
      "200":
        description: A page of deliveries, the newest first.
        content:
          application/json:
            schema:
              type: object
              xml: { name: deliveries }
              required: [items]
              properties:
                items: { type: array, items: { $ref: "#/schemas/WebhookDelivery" } }
                nextCursor: { type: string, description: Absent on the last page. }

delivery:
  get:
    operationId: getWebhookDelivery
    summary: Read a delivery
    tags: [Webhooks]
    parameters:
      - $ref: "#/parameters/deliveryId"
    responses:
      "200": { $ref: "#/responses/Delivery" }
      "404": { $ref: "common.yaml#/responses/NotFound" }

resend:
  post:
    operationId: resendWebhookDelivery
    summary: Send an event again
    description: It keeps its `webhook-id`. A delivery that is still pending is left as it is.
    tags: [Webhooks]
    parameters:
      - $ref: "#/parameters/deliveryId"
    responses:
      "200": { $ref: "#/responses/Delivery" }
      "404": { $ref: "common.yaml#/responses/NotFound" }
      "409": { description: Its endpoint is disabled. }

# What the shop sends.
orderEvent:
  post:
    summary: An order has changed
    description: Signed by the Standard Webhooks scheme. An event may come more than once, and out of order.
    tags: [Webhooks]
    security: []
    requestBody:
      required: true
      content:
        application/json:
          schema: { $ref: "#/schemas/OrderEvent" }
    responses: &received
      2XX: { description: The event was received. After any other status except 410 it is retried. }
      "410": { description: The endpoint wants no more events. }

pingEvent:
  post:
    summary: An admin is testing this endpoint
    tags: [Webhooks]
    security: []
    requestBody:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [type, timestamp]
            properties:
              type: { const: ping }
              timestamp: { type: string, format: date-time }
    responses: *received

parameters:
  deliveryId:
    name: id
    in: path
    required: true
    schema: { $ref: "#/schemas/DeliveryId" }

responses:
  BadUrl:
    description: The shop may not call this URL.
  Endpoint:
    description: The endpoint.
    content:
      application/json:
        schema: { $ref: "#/schemas/WebhookEndpoint" }
    links:
      self: { operationId: getWebhookEndpoint, parameters: &own { id: $response.body#/id } }
      edit: { operationId: updateWebhookEndpoint, parameters: *own }
      ping: { operationId: pingWebhookEndpoint, parameters: *own }
      rotate: { operationId: rotateWebhookSecret, parameters: *own }
      delete: { operationId: deleteWebhookEndpoint, parameters: *own }
      deliveries: { operationId: listWebhookDeliveries, parameters: { endpointId: $response.body#/id } }
  Delivery:
    description: The delivery.
    content:
      application/json:
        schema: { $ref: "#/schemas/WebhookDelivery" }
    links:
      self: { operationId: getWebhookDelivery, parameters: *own }
      endpoint: { operationId: getWebhookEndpoint, parameters: { id: $response.body#/endpointId } }
      resend: { operationId: resendWebhookDelivery, parameters: *own, x-when: { status: [delivered, failed] } }

schemas:
  OrderEventType:
    type: string
    enum:
      - order.placed
      - order.payment-recorded
      - order.payment-rejected
      - order.paid
      - order.shipped
      - order.cancelled
      - order.expired
      - order.returned
      - order.refunded
      - order.corrected
  OrderEventTypes:
    type: array
    description: The events that it gets. All of them if this is empty.
    maxItems: 100
    items: { $ref: "#/schemas/OrderEventType" }
  OrderEvent:
    type: object
    required: [type, timestamp, data]
    properties:
      type: { $ref: "#/schemas/OrderEventType" }
      timestamp: { type: string, format: date-time, description: When the order changed. }
      data: { $ref: "orders.yaml#/schemas/Order", description: The order just after the change. }
  WebhookUrl:
    type: string
    format: uri
    description: A public http or https URL.
    maxLength: 2048
    examples: ["https://example.com/shop-events"]
  WebhookEndpoint:
    type: object
    xml: { name: endpoint }
    required: [id, url, events, enabled, createdAt]
    properties:
      id: { $ref: "common.yaml#/schemas/Uuid", readOnly: true }
      url: { type: string }
      events: { $ref: "#/schemas/OrderEventTypes" }
      enabled: { type: boolean, description: An endpoint that responds with 410 is disabled. }
      secret: { type: string, description: Only when it is new., readOnly: true }
      createdAt: { type: string, format: date-time, readOnly: true }
  DeliveryId: { type: string, pattern: '^[1-9]\d{0,17}$', examples: ["1"] }
  DeliveryStatus: { type: string, enum: [pending, delivered, failed] }
  WebhookDelivery:
    type: object
    xml: { name: delivery }
    required: [id, eventId, event, url, status, attempts, createdAt]
    properties:
      id: { $ref: "#/schemas/DeliveryId", readOnly: true }
      eventId: { type: string, description: The `webhook-id` header. }
      event: { type: string }
      endpointId: { $ref: "common.yaml#/schemas/Uuid" }
      url: { type: string }
      status: { $ref: "#/schemas/DeliveryStatus" }
      attempts: { type: integer, minimum: 0 }
      responseStatus: { type: integer, description: The status of the last attempt's response. }
      error: { type: string, description: Why the last attempt failed. }
      createdAt: { type: string, format: date-time, readOnly: true }
      nextAttemptAt: { type: string, format: date-time }
