overlay: 1.0.0
info:
  title: The server behind the gateway, which speaks plain JSON to anyone
  version: 1.0.0
actions:
  - { target: "$['security', 'x-formats']", remove: true }
  - { target: "$.paths.*.*.security", remove: true }
  - { target: $.paths.*.*.responses.*.links, remove: true }
  - { target: $.components.securitySchemes, remove: true }
