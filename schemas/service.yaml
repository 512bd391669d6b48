$schema: https://json-schema.org/draft/2020-12/schema
title: The configuration of a service
type: object
required: [name, environments]
additionalProperties: false
properties:
  name:
    type: string
  environments:
    type: object
    additionalProperties:
      type: object
      required: [replicas]
      additionalProperties: false
      properties:
        replicas:
          type: integer
          minimum: 1
        port:
          type: integer
          maximum: 65535
        logging:
          enum: [debug, info, error]
