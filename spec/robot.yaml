openapi: 3.1.0
info:
  title: Robot
  version: 1.0.0
  description: The robot remembers one number.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
security: []

paths:
  /robot:
    get:
      operationId: getRobot
      summary: Read the number
      responses:
        "200": { $ref: "#/components/responses/Robot" }

  /robot/{value}:
    post:
      operationId: setRobot
      summary: Set the number
      # The parameter is a value, and not the id of a record.
      x-resource: { key: false }
      parameters:
        - { name: value, in: path, required: true, schema: { type: number }, example: 123.23 }
      responses:
        "200": { $ref: "#/components/responses/Robot" }
        "400": { description: The value is not a finite decimal number. }

components:
  responses:
    Robot:
      description: The robot.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [value]
            properties:
              value: { type: number }
