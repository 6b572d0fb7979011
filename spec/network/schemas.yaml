Id:
  type: string
  pattern: "^[0-9a-f]{16}$"
  x-pattern-message: must be 16 hexadecimal digits
  examples: [5f1d0c9a7b3e2d48]
PortNumber:
  type: integer
  description: The OpenFlow port number. 65534 is the switch's own port.
  minimum: 1
  maximum: 65534
  examples: [1]
MacAddress:
  type: string
  pattern: "^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$"
  x-pattern-message: must be a MAC address such as 50:54:00:00:00:01
  examples: ["50:54:00:00:00:01"]
IpRange:
  type: string
  description: An IPv4 address, or a network such as `10.0.0.0/24`.
  pattern: '^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(/(3[0-2]|[12]?\d))?$'
  x-pattern-message: must be an IPv4 address such as 10.0.0.3, or a network such as 10.0.0.0/24
  examples: [10.0.0.0/24]
Count:
  type: integer
  minimum: 0

Topology:
  type: object
  xml: { name: topology, x-links: true }
  required: [switches, links]
  properties:
    switches: { type: array, xml: { wrapped: true }, items: { $ref: "#/Switch" } }
    links: { type: array, xml: { wrapped: true }, items: { $ref: "#/Link" } }

Switch:
  type: object
  xml: { name: switch, x-links: true }
  required: [name, ports]
  properties:
    name: { type: string, examples: [s1] }
    datapathId: { type: string, description: Absent while the switch is not running. }
    ports: { type: array, xml: { wrapped: true }, items: { $ref: "#/Port" } }
SwitchPage:
  type: object
  xml: { name: switches, x-links: true }
  required: [items, total]
  properties:
    items: { type: array, items: { $ref: "#/Switch" } }
    total: { $ref: "#/Count" }
Port:
  type: object
  xml: { name: port, x-links: true }
  required: [switch, number, name, type, up]
  properties:
    switch: { type: string, examples: [s1] }
    number: { $ref: "#/PortNumber" }
    name: { type: string, examples: [h1] }
    type: { type: string, examples: [system] }
    macAddress: { $ref: "#/MacAddress" }
    up: { type: boolean }
PortPage:
  type: object
  xml: { name: ports, x-links: true }
  required: [items, total]
  properties:
    items: { type: array, items: { $ref: "#/Port" } }
    total: { $ref: "#/Count" }
Statistics:
  type: object
  xml: { name: statistics, x-links: true }
  required: [received, transmitted]
  properties:
    received: { $ref: "#/Counters" }
    transmitted: { $ref: "#/Counters" }
Counters:
  type: object
  description: A counter that the port does not keep is absent.
  properties:
    packets: { $ref: "#/Count" }
    bytes: { $ref: "#/Count" }
    dropped: { $ref: "#/Count" }
    errors: { $ref: "#/Count" }

Link:
  type: object
  description: Two patch ports that name each other. A link carries traffic in both directions.
  xml: { name: switchLink, x-links: true }
  required: [id, source, target]
  properties:
    id: { $ref: "#/Id" }
    source: { $ref: "#/LinkEnd" }
    target: { $ref: "#/LinkEnd" }
LinkEnd:
  type: object
  required: [switch, port]
  properties:
    switch: { type: string, examples: [s1] }
    port: { $ref: "#/PortNumber" }
LinkPage:
  type: object
  xml: { name: switchLinks, x-links: true }
  required: [items, total]
  properties:
    items: { type: array, items: { $ref: "#/Link" } }
    total: { $ref: "#/Count" }

NewFlow:
  type: object
  xml: { name: flow }
  additionalProperties: false
  required: [priority, match, actions]
  properties:
    table: { type: integer, minimum: 0, maximum: 253, default: 0 }
    priority: &priority
      type: integer
      description: Of the flows that match a packet, the one with the highest priority applies.
      minimum: 0
      maximum: 65535
    match: { $ref: "#/NewMatch" }
    actions: { type: array, minItems: 1, maxItems: 64, xml: { wrapped: true }, items: { $ref: "#/Action" } }
    idleTimeout: &idle
      type: integer
      description: The flow ends after this many seconds without a packet.
      minimum: 1
      maximum: 65535
    hardTimeout: &hard
      type: integer
      description: The flow ends this many seconds after it was added.
      minimum: 1
      maximum: 65535
NewMatch:
  type: object
  description: A packet must fit every field. An empty match fits every packet.
  additionalProperties: false
  properties: &matchFields
    inPort: { $ref: "#/PortNumber" }
    sourceMac: { $ref: "#/MacAddress" }
    destinationMac: { $ref: "#/MacAddress" }
    vlan: { type: integer, minimum: 0, maximum: 4095 }
    protocol: { type: string, enum: [arp, ipv4, icmp, tcp, udp] }
    sourceIp: { $ref: "#/IpRange" }
    destinationIp: { $ref: "#/IpRange" }
    sourcePort: { type: integer, minimum: 0, maximum: 65535 }
    destinationPort: { type: integer, minimum: 0, maximum: 65535 }
  # Open vSwitch silently ignores a field whose protocol is not given, so the flow would match more than was meant.
  dependentSchemas:
    sourceIp: { required: [protocol] }
    destinationIp: { required: [protocol] }
    sourcePort: &transport { required: [protocol], properties: { protocol: { enum: [tcp, udp] } } }
    destinationPort: *transport
Action:
  xml: { name: action }
  oneOf:
    - type: object
      description: |
        `drop` must be the only action. `normal` acts as a learning switch, `flood` sends to every other port,
        and `controller` sends to the switch's controller.
      additionalProperties: false
      required: [type]
      properties:
        type: { type: string, enum: [drop, normal, flood, controller] }
    - type: object
      additionalProperties: false
      required: [type, port]
      properties:
        type: { type: string, const: output }
        port: { $ref: "#/PortNumber" }
    - type: object
      description: Continues in a later table. It must be the last action.
      additionalProperties: false
      required: [type, table]
      properties:
        type: { type: string, const: gotoTable }
        table: { type: integer, minimum: 1, maximum: 253 }
OtherAction:
  type: object
  description: An action that another program has added, in the syntax of Open vSwitch.
  xml: { name: action }
  additionalProperties: false
  required: [type, text]
  properties:
    type: { type: string, const: other }
    text: { type: string }
Match:
  type: object
  properties:
    <<: *matchFields
    other:
      type: array
      description: Conditions that another program has added, in the syntax of Open vSwitch.
      items: { type: string }
Flow:
  type: object
  xml: { name: flow, x-links: true }
  required: [id, switch, table, priority, match, actions, packets, bytes]
  properties:
    id: { $ref: "#/Id" }
    switch: { type: string, examples: [s1] }
    table: { type: integer, minimum: 0, maximum: 254 }
    priority: *priority
    match: { $ref: "#/Match" }
    actions:
      type: array
      xml: { wrapped: true }
      items: { xml: { name: action }, anyOf: [$ref: "#/Action", $ref: "#/OtherAction"] }
    idleTimeout: *idle
    hardTimeout: *hard
    packets: { $ref: "#/Count" }
    bytes: { $ref: "#/Count" }
FlowPage:
  type: object
  xml: { name: flows, x-links: true }
  required: [items, total]
  properties:
    items: { type: array, items: { $ref: "#/Flow" } }
    total: { $ref: "#/Count" }
