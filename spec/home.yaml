openapi: 3.1.0
info:
  title: Home
  version: 1.0.0
  description: |
    Sensors post readings, actuators have actions, and rules join the two.
    A rule holds while the latest readings meet all of its conditions. A reading fires each rule that uses its sensor and then holds.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
x-formats: [hal, html]
security: []

paths:
  /sensors:
    get:
      operationId: listSensors
      summary: List sensors
      parameters: &paging
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: A page of sensors.
          content:
            application/json: { schema: { $ref: "#/components/schemas/SensorPage" } }
        "400": &invalid { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createSensor
      summary: Add a sensor
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Sensor" }
            example: { id: cellar-humidity, unit: "%", refreshSeconds: 300 }
      responses:
        "201": { $ref: "#/components/responses/Sensor" }
        "400": *invalid
        "409": { description: Another sensor has this id. }

  /sensors/{sensorId}:
    parameters:
      - $ref: "#/components/parameters/sensorId"
    get:
      operationId: getSensor
      summary: Read a sensor and its latest value
      description: The response may be cached until the next reading is due.
      # The handler shortens this to the time until the next reading.
      x-cache: public, max-age=86400
      responses:
        "200": { $ref: "#/components/responses/Sensor" }
        "400": *invalid
        "404": &missing { $ref: "#/components/responses/NotFound" }
    delete:
      operationId: deleteSensor
      summary: Delete a sensor and its readings
      responses:
        "204": { description: It is deleted. }
        "400": *invalid
        "404": *missing
        "409": { description: A rule uses it. }

  /sensors/{sensorId}/readings:
    parameters:
      - $ref: "#/components/parameters/sensorId"
    get:
      operationId: listReadings
      summary: List a sensor's readings, the newest first
      parameters: *paging
      responses:
        "200":
          description: A page of readings.
          content:
            application/json: { schema: { $ref: "#/components/schemas/ReadingPage" } }
        "400": *invalid
        "404": *missing
    post:
      operationId: postReading
      summary: Post a reading, and fire the rules that hold
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/Reading" } }
      responses:
        "200":
          description: The reading is stored.
          content:
            application/json:
              schema:
                type: object
                required: [fired]
                properties:
                  fired: { type: array, items: { $ref: "#/components/schemas/Firing" } }
        "400": *invalid
        "404": *missing

  /actuators:
    get:
      operationId: listActuators
      summary: List actuators
      parameters: *paging
      responses:
        "200":
          description: A page of actuators.
          content:
            application/json: { schema: { $ref: "#/components/schemas/ActuatorPage" } }
        "400": *invalid
    post:
      operationId: createActuator
      summary: Add an actuator
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Actuator" }
            example: { id: cellar-fan, actions: [start, stop] }
      responses:
        "201": { $ref: "#/components/responses/Actuator" }
        "400": *invalid
        "409": { description: Another actuator has this id. }

  /actuators/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/Name" } }
    get:
      operationId: getActuator
      summary: Read an actuator and its last action
      responses:
        "200": { $ref: "#/components/responses/Actuator" }
        "400": *invalid
        "404": *missing
    delete:
      operationId: deleteActuator
      summary: Delete an actuator
      responses:
        "204": { description: It is deleted. }
        "400": *invalid
        "404": *missing
        "409": { description: A rule uses it. }

  /rules:
    get:
      operationId: listRules
      summary: List rules
      parameters:
        - name: holds
          in: query
          description: "With `true`, only the rules that hold now."
          schema: { type: boolean }
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: A page of rules.
          content:
            application/json: { schema: { $ref: "#/components/schemas/RulePage" } }
        "400": *invalid
    post:
      operationId: createRule
      summary: Add a rule
      description: A new rule fires only on a new reading, even if its condition is already true.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Rule" }
            example:
              name: Heat a cold hall
              conditions: [{ sensorId: hall-temperature, comparison: below, value: 16 }]
              actions: [{ actuatorId: heating, action: start }]
      responses:
        "201": { $ref: "#/components/responses/Rule" }
        "400": *invalid
        "409": { description: "It names a sensor, an actuator or an action that does not exist. `errors` lists each." }

  /rules/{id}:
    parameters:
      - { name: id, in: path, required: true, schema: { type: integer, minimum: 1, maximum: 2147483647 } }
    get:
      operationId: getRule
      summary: Read a rule
      responses:
        "200": { $ref: "#/components/responses/Rule" }
        "400": *invalid
        "404": *missing
    delete:
      operationId: deleteRule
      summary: Delete a rule
      responses:
        "204": { description: It is deleted. }
        "400": *invalid
        "404": *missing

  /events:
    get:
      operationId: watchRules
      summary: Follow the rules as they fire
      responses:
        "200":
          description: A `rule.fired` event for each rule that fires from now on.
          content:
            text/event-stream: { schema: { $ref: "#/components/schemas/Firing" } }

webhooks:
  rule.fired:
    post:
      operationId: ruleFired
      summary: A reading has fired a rule
      description: It is sent to the URL that the server has in `WEBHOOK_URL`.
      requestBody:
        required: true
        content:
          application/json: { schema: { $ref: "#/components/schemas/Firing" } }
      responses:
        "204": { description: The event is received. }

components:
  parameters:
    sensorId: { name: sensorId, in: path, required: true, schema: { $ref: "#/components/schemas/Name" } }
    limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100, default: 20 } }
    cursor: { name: cursor, in: query, schema: { type: string } }

  responses:
    Invalid: { description: A parameter or the body does not match this contract. }
    NotFound: { description: There is nothing with this id. }
    Sensor:
      description: The sensor.
      content:
        application/json: { schema: { $ref: "#/components/schemas/Sensor" } }
      links:
        self: { operationId: getSensor, parameters: &sensor { sensorId: $response.body#/id } }
        readings: { operationId: listReadings, parameters: *sensor }
        report: { operationId: postReading, parameters: *sensor }
    Actuator:
      description: The actuator.
      content:
        application/json: { schema: { $ref: "#/components/schemas/Actuator" } }
    Rule:
      description: The rule.
      content:
        application/json: { schema: { $ref: "#/components/schemas/Rule" } }

  schemas:
    Name: { type: string, pattern: "^[a-z0-9][a-z0-9-]*$", maxLength: 64 }
    Sensor:
      type: object
      additionalProperties: false
      required: [id, unit, refreshSeconds]
      properties:
        id: { $ref: "#/components/schemas/Name" }
        unit: { type: string, maxLength: 20 }
        refreshSeconds: { type: integer, minimum: 1, maximum: 86400, description: How often it posts a reading. }
        value: { type: number, readOnly: true, description: The latest reading. Absent before the first. }
        readAt: { type: string, format: date-time, readOnly: true }
    Reading:
      type: object
      additionalProperties: false
      required: [id, sensorId, value, readAt]
      properties:
        id: { type: string, format: uuid, readOnly: true }
        sensorId: { type: string, readOnly: true }
        value: { type: number, examples: [17.5] }
        readAt: { type: string, format: date-time, readOnly: true }
    Actuator:
      type: object
      additionalProperties: false
      required: [id, actions]
      properties:
        id: { $ref: "#/components/schemas/Name" }
        actions:
          type: array
          minItems: 1
          maxItems: 20
          uniqueItems: true
          items: { $ref: "#/components/schemas/Name" }
        lastAction:
          type: string
          readOnly: true
          description: "If several rules fire at once, the newest rule acts last."
    Condition:
      type: object
      additionalProperties: false
      required: [sensorId, comparison, value]
      properties:
        sensorId: { $ref: "#/components/schemas/Name" }
        comparison: { type: string, enum: [above, below, equals] }
        value: { type: number }
    Action:
      type: object
      additionalProperties: false
      required: [actuatorId, action]
      properties:
        actuatorId: { $ref: "#/components/schemas/Name" }
        action: { $ref: "#/components/schemas/Name" }
    Rule:
      type: object
      additionalProperties: false
      required: [id, name, conditions, actions, holds]
      properties:
        id: { type: integer, readOnly: true }
        name: { type: string, minLength: 1, maxLength: 200 }
        conditions: { type: array, minItems: 1, maxItems: 20, items: { $ref: "#/components/schemas/Condition" } }
        actions: { type: array, minItems: 1, maxItems: 20, items: { $ref: "#/components/schemas/Action" } }
        holds: { type: boolean, readOnly: true }
    Firing:
      type: object
      required: [ruleId, name, actions, reading]
      properties:
        ruleId: { type: integer }
        name: { type: string }
        actions: { type: array, items: { $ref: "#/components/schemas/Action" } }
        reading: { $ref: "#/components/schemas/Reading" }
    SensorPage:
      type: object
      required: [items]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Sensor" } }
        nextCursor: { type: string }
        prevCursor: { type: string }
    ReadingPage:
      type: object
      required: [items]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Reading" } }
        nextCursor: { type: string }
        prevCursor: { type: string }
    ActuatorPage:
      type: object
      required: [items]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Actuator" } }
        nextCursor: { type: string }
        prevCursor: { type: string }
    RulePage:
      type: object
      required: [items]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Rule" } }
        nextCursor: { type: string }
        prevCursor: { type: string }
