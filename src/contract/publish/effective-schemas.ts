const text = (description: string): object => ({ type: 'string', description })

/** The schemas of the bodies that a server writes itself. */
export const EFFECTIVE_SCHEMAS = {
  ProblemDetails: {
    type: 'object',
    description: 'An error, as RFC 9457 describes it.',
    required: ['type', 'title', 'status'],
    properties: {
      type: text('A stable URI for this kind of problem.'),
      title: text('The name of this kind of problem.'),
      status: { type: 'integer', minimum: 400, maximum: 599 },
      detail: text('What went wrong this time.'),
      requestId: text("Identifies the request in the server's log."),
      errors: {
        type: 'array',
        items: {
          type: 'object',
          required: ['in', 'pointer', 'detail'],
          properties: {
            in: { type: 'string', enum: ['path', 'query', 'header', 'cookie', 'body'] },
            pointer: text('A JSON Pointer into the body, or into the parameters of that location.'),
            detail: text('What is wrong there.'),
            code: text('The rule that it breaks.'),
          },
        },
      },
    },
  },
  HalResource: {
    type: 'object',
    description: 'The fields of the JSON representation, with links (HAL) and actions (HAL-FORMS).',
    properties: {
      _links: {
        type: 'object',
        additionalProperties: {
          type: 'object',
          required: ['href'],
          properties: {
            href: { type: 'string' },
            templated: { type: 'boolean' },
            title: { type: 'string' },
            method: text('Present on an action.'),
          },
        },
      },
      _embedded: { type: 'object', description: "A collection's items.", additionalProperties: true },
      _templates: { type: 'object', description: 'The method and fields of each action.', additionalProperties: true },
    },
  },
}
