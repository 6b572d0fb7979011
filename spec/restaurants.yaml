openapi: 3.1.0
info:
  title: Restaurants
  version: 1.0.0
  description: Find a restaurant by postcode, read its menu, and reserve a table if it has a `reserve` link.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
x-formats: [hal, xml, html]
security: []

paths:
  /restaurants:
    get:
      operationId: listRestaurants
      summary: Find restaurants
      parameters:
        - name: postcode
          in: query
          description: A whole postcode such as `E1 6QL`, or a district such as `E1`. Letter case and the space are ignored.
          schema: { type: string, pattern: '^[A-Za-z]{1,2}\d[A-Za-z\d]?( ?\d[A-Za-z]{2})?$', examples: [E1] }
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 20 } }
        - { name: cursor, in: query, schema: { type: string } }
      responses:
        "200":
          description: A page of restaurants.
          content:
            application/json: { schema: { $ref: "#/components/schemas/RestaurantPage" } }
        "400": { $ref: "#/components/responses/Invalid" }

  /restaurants/{restaurantId}:
    get:
      operationId: getRestaurant
      summary: Read about a restaurant
      parameters:
        - $ref: "#/components/parameters/restaurantId"
      responses:
        "200":
          description: The restaurant.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Restaurant" } }
          links:
            self: { operationId: getRestaurant, parameters: &restaurant { restaurantId: $response.body#/id } }
            menu: { operationId: getMenu, parameters: *restaurant }
            reserve: { operationId: createReservation, parameters: *restaurant, x-when: { takesReservations: [true] } }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

  /restaurants/{restaurantId}/menu:
    get:
      operationId: getMenu
      summary: Read the menu
      parameters:
        - $ref: "#/components/parameters/restaurantId"
      responses:
        "200":
          description: The menu.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Menu" } }
          links:
            restaurant: { operationId: getRestaurant, parameters: { restaurantId: $request.path.restaurantId } }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

  /restaurants/{restaurantId}/reservations:
    post:
      operationId: createReservation
      summary: Reserve a table
      parameters:
        - $ref: "#/components/parameters/restaurantId"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Reservation" }
            example: { name: Ada, guests: 2, time: "2099-06-03T19:30:00Z" }
      responses:
        "201": { $ref: "#/components/responses/Reservation" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { description: This restaurant takes no reservations. }
        "422": { description: "The time has passed, or is after the year 9999 in UTC." }

  /restaurants/{restaurantId}/reservations/{id}:
    parameters:
      - $ref: "#/components/parameters/restaurantId"
      - { name: id, in: path, required: true, schema: { type: string, format: uuid } }
    get:
      operationId: getReservation
      summary: Read a reservation
      responses:
        "200": { $ref: "#/components/responses/Reservation" }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }
    delete:
      operationId: cancelReservation
      summary: Cancel a reservation
      responses:
        "204": { description: It is cancelled. }
        "400": { $ref: "#/components/responses/Invalid" }
        "404": { $ref: "#/components/responses/NotFound" }

components:
  parameters:
    restaurantId:
      name: restaurantId
      in: path
      required: true
      schema: { type: integer, minimum: 1, maximum: 2147483647 }

  responses:
    Invalid: { description: A parameter or the body does not match this contract. }
    NotFound: { description: There is no such restaurant or reservation. }
    Reservation:
      description: The reservation.
      content:
        application/json: { schema: { $ref: "#/components/schemas/Reservation" } }
      links:
        self:
          operationId: getReservation
          parameters: &reservation { restaurantId: $response.body#/restaurantId, id: $response.body#/id }
        cancel: { operationId: cancelReservation, parameters: *reservation }
        restaurant: { operationId: getRestaurant, parameters: { restaurantId: $response.body#/restaurantId } }

  schemas:
    Restaurant:
      type: object
      # `x-links` writes the links into the XML too.
      xml: { name: restaurant, x-links: true }
      additionalProperties: false
      required: [id, name, postcode, takesReservations]
      properties:
        id: { type: integer, xml: { attribute: true } }
        name: { type: string }
        postcode: { type: string, examples: [E1 6QL] }
        takesReservations: { type: boolean }
    RestaurantPage:
      type: object
      xml: { name: restaurants, x-links: true }
      required: [items]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Restaurant" } }
        nextCursor: { type: string, xml: { attribute: true } }
        prevCursor: { type: string, xml: { attribute: true } }
    Menu:
      type: object
      xml: { name: menu, x-links: true }
      required: [dishes]
      properties:
        dishes:
          type: array
          maxItems: 500
          items:
            type: object
            xml: { name: dish }
            required: [name, price]
            properties:
              name: { type: string }
              price: { type: string, pattern: '^\d+\.\d\d$', examples: ["9.50"] }
    Reservation:
      type: object
      xml: { name: reservation, x-links: true }
      additionalProperties: false
      required: [id, restaurantId, name, guests, time]
      properties:
        id: { type: string, format: uuid, readOnly: true, xml: { attribute: true } }
        restaurantId: { type: integer, readOnly: true }
        name: { type: string, minLength: 1, maxLength: 200 }
        guests: { type: integer, minimum: 1, maximum: 20 }
        time: { type: string, format: date-time }
