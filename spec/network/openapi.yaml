openapi: 3.1.0
info:
  title: Network monitor
  version: 1.0.0
  description: |
    The switches, links, flows and port statistics of an Open vSwitch. Flows can be added and deleted.
    Start at `/`, and follow the links.
  license: { name: MIT, identifier: MIT }
servers:
  - url: /
x-formats: [hal, xml, yaml]
security:
  - token: [read]

paths:
  /:
    get:
      operationId: getBookmark
      summary: Start here
      security: [{}, token: []]
      x-cache: public, max-age=300
      responses:
        "200":
          description: The entry point. It has links for a client with a token.
          content:
            application/json:
              schema:
                type: object
                xml: { name: bookmark, x-links: true }
                required: [title]
                properties:
                  title: { type: string }
          links:
            topology: { operationId: getTopology }
            <<: &lists
              switches: { operationId: listSwitches }
              links: { operationId: listLinks }
              flows: { operationId: listFlows }

  /topology:
    get:
      operationId: getTopology
      summary: Read the topology
      x-cache: public, max-age=60
      responses:
        "200":
          description: The network as a graph.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Topology" } }
          links: *lists
        "401": { $ref: "#/components/responses/Unauthorized" }
        "502": { $ref: "#/components/responses/Unreachable" }

  /switches:
    get:
      operationId: listSwitches
      summary: List the switches
      x-cache: public, max-age=60
      parameters: &paging
        - name: offset
          in: query
          description: How many items to skip.
          schema: { type: integer, minimum: 0, maximum: 2147483647, default: 0 }
        - name: limit
          in: query
          description: The most items on a page.
          schema: { type: integer, minimum: 1, maximum: 1000, default: 100 }
      responses:
        "200":
          description: A page of switches with their ports, by name.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/SwitchPage" } }
        "400": { $ref: "#/components/responses/Invalid" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "502": { $ref: "#/components/responses/Unreachable" }

  /switches/{switch}:
    parameters:
      - $ref: "#/components/parameters/switch"
    x-resource: { key: name }
    get:
      operationId: getSwitch
      summary: Read a switch
      x-cache: public, max-age=60
      responses:
        "200":
          description: The switch with its ports.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Switch" } }
          links:
            self: { operationId: getSwitch, parameters: &named { switch: $response.body#/name } }
            ports: { operationId: listPorts, parameters: *named }
            links: { operationId: listSwitchLinks, parameters: *named }
            flows: { operationId: listSwitchFlows, parameters: *named }
            addFlow: { operationId: addFlow, parameters: *named }
        <<: &errors
          "400": { $ref: "#/components/responses/Invalid" }
          "401": { $ref: "#/components/responses/Unauthorized" }
          "404": { $ref: "#/components/responses/NotFound" }
          "502": { $ref: "#/components/responses/Unreachable" }

  /switches/{switch}/ports:
    parameters:
      - $ref: "#/components/parameters/switch"
    get:
      operationId: listPorts
      summary: List the ports of a switch
      x-cache: public, max-age=60
      parameters: *paging
      responses:
        "200":
          description: A page of ports, by number.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/PortPage" } }
          links: &ofSwitch
            switch: { operationId: getSwitch, parameters: { switch: $request.path.switch } }
        <<: *errors

  /switches/{switch}/ports/{number}:
    parameters:
      - $ref: "#/components/parameters/switch"
      - $ref: "#/components/parameters/number"
    get:
      operationId: getPort
      summary: Read a port
      x-cache: public, max-age=60
      responses:
        "200":
          description: The port.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Port" } }
          links:
            self:
              operationId: getPort
              parameters: &port { switch: $response.body#/switch, number: $response.body#/number }
            statistics: { operationId: getPortStatistics, parameters: *port }
            switch: { operationId: getSwitch, parameters: { switch: $response.body#/switch } }
        <<: *errors

  /switches/{switch}/ports/{number}/statistics:
    parameters:
      - $ref: "#/components/parameters/switch"
      - $ref: "#/components/parameters/number"
    get:
      operationId: getPortStatistics
      summary: Read the counters of a port
      x-cache: public, max-age=3
      responses:
        "200":
          description: The totals since the port was added.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Statistics" } }
          links:
            port: { operationId: getPort, parameters: { switch: $request.path.switch, number: $request.path.number } }
        <<: *errors

  /links:
    get:
      operationId: listLinks
      summary: List the links between switches
      x-cache: public, max-age=60
      parameters: *paging
      responses:
        "200":
          description: A page of links. Each is listed once.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/LinkPage" } }
        "400": { $ref: "#/components/responses/Invalid" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "502": { $ref: "#/components/responses/Unreachable" }

  /links/{id}:
    parameters:
      - $ref: "#/components/parameters/id"
    get:
      operationId: getLink
      summary: Read a link
      x-cache: public, max-age=60
      responses:
        "200":
          description: The link.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Link" } }
          links:
            self: { operationId: getLink, parameters: { id: $response.body#/id } }
            source:
              operationId: getPort
              parameters: { switch: $response.body#/source/switch, number: $response.body#/source/port }
            target:
              operationId: getPort
              parameters: { switch: $response.body#/target/switch, number: $response.body#/target/port }
        <<: *errors

  /switches/{switch}/links:
    parameters:
      - $ref: "#/components/parameters/switch"
    get:
      operationId: listSwitchLinks
      summary: List the links of a switch
      x-cache: public, max-age=60
      parameters: *paging
      responses:
        "200":
          description: The links that have one end on this switch.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/LinkPage" } }
          links: *ofSwitch
        <<: *errors

  /flows:
    get:
      operationId: listFlows
      summary: List the flows of all switches
      x-cache: public, max-age=30
      parameters: *paging
      responses:
        "200":
          description: A page of flows, by switch, table and falling priority.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/FlowPage" } }
        "400": { $ref: "#/components/responses/Invalid" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "502": { $ref: "#/components/responses/Unreachable" }

  /switches/{switch}/flows:
    parameters:
      - $ref: "#/components/parameters/switch"
    get:
      operationId: listSwitchFlows
      summary: List the flows of a switch
      x-cache: public, max-age=30
      parameters: *paging
      responses:
        "200":
          description: A page of flows, by table and falling priority.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/FlowPage" } }
          links: *ofSwitch
        <<: *errors
    post:
      operationId: addFlow
      summary: Add a flow
      security: [token: [write]]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "schemas.yaml#/NewFlow" }
            example: { priority: 100, match: { protocol: ipv4, destinationIp: 10.0.0.3 }, actions: [type: drop] }
      responses:
        "201":
          description: The flow, as the switch has it.
          headers: &clearsCache
            Clear-Site-Data:
              description: Makes a browser forget the lists of flows that it has cached.
              schema: { type: string }
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Flow" } }
        "403": { $ref: "#/components/responses/Forbidden" }
        "409": { description: The table already has a flow with this priority and match. }
        "422": { description: "A port does not exist, or the actions are in an order that OpenFlow does not allow." }
        <<: *errors

  /switches/{switch}/flows/{id}:
    parameters:
      - $ref: "#/components/parameters/switch"
      - $ref: "#/components/parameters/id"
    get:
      operationId: getFlow
      summary: Read a flow
      x-cache: public, max-age=30
      responses:
        "200":
          description: The flow.
          content:
            application/json: { schema: { $ref: "schemas.yaml#/Flow" } }
          links:
            self: { operationId: getFlow, parameters: &flow { switch: $response.body#/switch, id: $response.body#/id } }
            delete: { operationId: deleteFlow, parameters: *flow }
            switch: { operationId: getSwitch, parameters: { switch: $response.body#/switch } }
        <<: *errors
    delete:
      operationId: deleteFlow
      summary: Delete a flow
      security: [token: [write]]
      responses:
        "204":
          description: The flow is deleted.
          headers: *clearsCache
        "403": { $ref: "#/components/responses/Forbidden" }
        <<: *errors

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: The viewer's token may read. The operator's may also add and delete flows.

  parameters:
    switch:
      name: switch
      in: path
      required: true
      description: The name of the switch.
      schema: { type: string, minLength: 1, maxLength: 255, examples: [s1] }
    number:
      name: number
      in: path
      required: true
      schema: { $ref: "schemas.yaml#/PortNumber" }
    id:
      name: id
      in: path
      required: true
      schema: { $ref: "schemas.yaml#/Id" }

  responses:
    Invalid: { description: A parameter or the body does not match this contract. }
    Unauthorized: { description: The token is missing or wrong. }
    Forbidden: { description: This token may only read. }
    NotFound: { description: "There is no such switch, port, link or flow." }
    Unreachable: { description: "Open vSwitch cannot be reached, or has refused the request." }
