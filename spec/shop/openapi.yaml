openapi: 3.1.0
info:
  title: Shop
  version: 1.0.0
  description: |
    A catalogue, customers, orders, files and sales reports.

    Anyone may read the catalogue. To order, register and then sign in.
    Money is decimal text, such as `"12.50"`, in the shop's one currency.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /api/v1
x-formats: [hal, xml, csv, html]

# An operation is for admins unless it says otherwise.
security:
  - login: [admin]

tags:
  - { name: Products }
  - { name: Categories }
  - { name: Users }
  - { name: Orders }
  - { name: Bulk, description: The catalogue in batches and as spreadsheets. }
  - { name: Files }
  - { name: Reports }
  - { name: Webhooks, description: Order events for your other systems. }

paths:
  /products: { $ref: "products.yaml#/collection" }
  /products/{id}: { $ref: "products.yaml#/item" }
  /products/{id}/images: { $ref: "images.yaml#/collection" }
  /products/{id}/images/{imageId}: { $ref: "images.yaml#/item" }
  /products/{id}/images/{imageId}/content: { $ref: "images.yaml#/content" }
  /products/{id}/orders: { $ref: "orders.yaml#/ofProduct" }
  /products/batch: { $ref: "bulk.yaml#/batch" }
  /products/import: { $ref: "bulk.yaml#/importProducts" }
  /products/export: { $ref: "bulk.yaml#/export" }

  /categories: { $ref: "categories.yaml#/collection" }
  /categories/{id}: { $ref: "categories.yaml#/item" }
  /categories/{id}/products: { $ref: "products.yaml#/ofCategory" }
  /categories/import: { $ref: "bulk.yaml#/importCategories" }

  /tokens: { $ref: "tokens.yaml#/collection" }
  /me: { $ref: "users.yaml#/me" }
  /users: { $ref: "users.yaml#/collection" }
  /users/{id}: { $ref: "users.yaml#/item" }
  /users/{id}/password: { $ref: "users.yaml#/password" }
  /users/{id}/role: { $ref: "users.yaml#/role" }
  /users/{id}/orders: { $ref: "orders.yaml#/ofUser" }

  /orders: { $ref: "orders.yaml#/collection" }
  /orders/{id}: { $ref: "orders.yaml#/item" }
  /orders/{id}/receipt: { $ref: "orders.yaml#/receipt" }
  /orders/{id}/payment: { $ref: "order-steps.yaml#/payment" }
  /orders/{id}/confirmation: { $ref: "order-steps.yaml#/confirmation" }
  /orders/{id}/shipment: { $ref: "order-steps.yaml#/shipment" }
  /orders/{id}/cancellation: { $ref: "order-steps.yaml#/cancellation" }
  /orders/{id}/refund: { $ref: "order-steps.yaml#/refund" }
  /orders/{id}/return: { $ref: "order-steps.yaml#/return" }
  /orders/{id}/tracking: { $ref: "order-steps.yaml#/tracking" }
  /orders/{id}/address: { $ref: "order-steps.yaml#/address" }

  /files: { $ref: "files.yaml#/collection" }
  /files/{id}: { $ref: "files.yaml#/item" }
  /files/{id}/content: { $ref: "files.yaml#/content" }
  /files/{id}/preview: { $ref: "files.yaml#/preview" }

  /reports: { $ref: "reports.yaml#/collection" }
  /reports/{id}: { $ref: "reports.yaml#/item" }
  /reports/{id}/events: { $ref: "reports.yaml#/events" }
  /reports/{id}/result: { $ref: "reports.yaml#/result" }

  /webhook-endpoints: { $ref: "webhooks.yaml#/endpoints" }
  /webhook-endpoints/{id}: { $ref: "webhooks.yaml#/endpoint" }
  /webhook-endpoints/{id}/rotation: { $ref: "webhooks.yaml#/rotation" }
  /webhook-endpoints/{id}/ping: { $ref: "webhooks.yaml#/ping" }
  /webhook-deliveries: { $ref: "webhooks.yaml#/deliveries" }
  /webhook-deliveries/{id}: { $ref: "webhooks.yaml#/delivery" }
  /webhook-deliveries/{id}/resend: { $ref: "webhooks.yaml#/resend" }

webhooks:
  order.placed: { $ref: "webhooks.yaml#/orderEvent" }
  order.payment-recorded: { $ref: "webhooks.yaml#/orderEvent" }
  order.payment-rejected: { $ref: "webhooks.yaml#/orderEvent" }
  order.paid: { $ref: "webhooks.yaml#/orderEvent" }
  order.shipped: { $ref: "webhooks.yaml#/orderEvent" }
  order.cancelled: { $ref: "webhooks.yaml#/orderEvent" }
  order.expired: { $ref: "webhooks.yaml#/orderEvent" }
  order.returned: { $ref: "webhooks.yaml#/orderEvent" }
  order.refunded: { $ref: "webhooks.yaml#/orderEvent" }
  order.corrected: { $ref: "webhooks.yaml#/orderEvent" }
  ping: { $ref: "webhooks.yaml#/pingEvent" }

components:
  securitySchemes:
    login:
      type: oauth2
      description: Sign in with a username or email address, and a password. No client id is needed.
      flows:
        password:
          tokenUrl: /api/v1/tokens
          scopes:
            admin: Run the shop. Admins get it without asking, and nobody else can.
