overlay: 1.0.0
info: { title: A large download, version: "1" }
actions:
  - target: $.paths
    update:
      /download:
        get:
          operationId: download
          responses:
            "200":
              description: One gibibyte
              content:
                application/octet-stream:
                  schema: { type: string, format: binary }
