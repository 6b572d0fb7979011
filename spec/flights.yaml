openapi: 3.1.0
info:
  title: Flights
  version: 1.0.0
  description: A search is a resource. Post a query, and you are sent to its result, which can be shared and cached until it expires.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
x-formats: [hal, html]
security: []

paths:
  /searches:
    post:
      operationId: searchFlights
      summary: Search for flights
      description: An equal query leads to the same result, until that expires.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Query" }
            example: { from: LHR, to: JFK, date: "2030-06-03" }
      responses:
        "303":
          description: The result is at `Location`.
          content:
            application/json:
              schema:
                type: object
                required: [id]
                properties:
                  id: { type: string, format: uuid }
          links:
            self: { operationId: getSearch, parameters: { id: $response.body#/id } }
        "400": { description: The query does not match this contract. }

  /searches/{id}:
    get:
      operationId: getSearch
      summary: Read the result of a search
      # The handler shortens this to the time that the result has left.
      x-cache: public, max-age=600
      parameters:
        - { name: id, in: path, required: true, schema: { type: string, format: uuid } }
      responses:
        "200":
          description: The flights, in the order of departure.
          content:
            application/json: { schema: { $ref: "#/components/schemas/Search" } }
          links:
            self: { operationId: getSearch, parameters: { id: $response.body#/id } }
            search: { operationId: searchFlights }
        "400": { description: The id is not a UUID. }
        "404": { description: "There is no such search, or it expired more than a day ago." }
        "410": { description: The result has expired. The problem's `query` can be posted again. }

components:
  schemas:
    Airport: { type: string, pattern: "^[A-Z]{3}$", description: An IATA airport code., examples: [LHR] }
    Airline: { type: string, pattern: "^[A-Z0-9]{2}$", description: An IATA airline code., examples: [BA] }
    Query:
      type: object
      additionalProperties: false
      required: [from, to, date]
      properties:
        from: { $ref: "#/components/schemas/Airport" }
        to: { $ref: "#/components/schemas/Airport" }
        date: { type: string, format: date }
        airline: { $ref: "#/components/schemas/Airline" }
    Flight:
      type: object
      required: [number, airline, departs, fare]
      properties:
        number: { type: string, examples: [BA117] }
        airline: { $ref: "#/components/schemas/Airline" }
        departs: { type: string, pattern: '^\d\d:\d\d$', description: The local time., examples: ["08:25"] }
        fare: { type: string, pattern: '^\d+\.\d\d$', examples: ["412.50"] }
    Search:
      type: object
      required: [id, query, flights, expiresAt]
      properties:
        id: { type: string, format: uuid }
        query: { $ref: "#/components/schemas/Query" }
        flights: { type: array, items: { $ref: "#/components/schemas/Flight" } }
        expiresAt: { type: string, format: date-time }
