import { createRequire } from 'node:module'
import type { Schema } from '../../contract/model.ts'
import type { FormedSchema } from '../../contract/schema/forms.ts'
import { WORDED_PATTERN, withPatternMessages } from '../../contract/schema/pattern-message.ts'
import { AJV_OPTIONS, type SchemaFault, tidyFaults, type Validator } from '../../contract/schema/validator.ts'

/** The part of express-openapi-validator's `RequestValidator` that is used here. Its version is pinned for that. */
interface RequestValidator {
  validate(req: object, res: undefined, next: () => void): void
  /** Holds each body's check once `validate` has compiled it. */
  ajvBody: { getSchema(key: string): ((request: { body: unknown }) => boolean) | undefined }
}
type Library = { RequestValidator: new (document: object, options: object) => RequestValidator }

const HEADERS = { 'content-type': 'application/json' }
/** What the library files the check under: the method, the route and the media type. */
const KEY = 'POST-/-application/json'
const NO_FAULTS: SchemaFault[] = []
const next = (): void => {}

/**
 * Validates with express-openapi-validator. It gets one operation and the request as one parsed document, because
 * its own routing, parameter parsing and cache by Content-Type are slow, lossy and unbounded, in that order.
 */
export function requestValidator(formed: FormedSchema): Validator {
  const { schema, schemas } = withPatternMessages(formed)
  const { RequestValidator }: Library = createRequire(import.meta.url)(
    'express-openapi-validator/dist/middlewares/openapi.request.validator.js',
  )
  const validator = new RequestValidator(
    { openapi: '3.1.0', paths: {}, components: { schemas } },
    {
      ...AJV_OPTIONS,
      keywords: [...AJV_OPTIONS.keywords, WORDED_PATTERN],
      allowUnknownQueryParameters: true,
      coerceTypes: false,
      useDefaults: false,
    },
  )
  const content: Record<string, { schema: Schema }> = { 'application/json': { schema: { allOf: [schema] } } }
  const openapi = { expressRoute: '/', openApiRoute: '/', pathParams: {}, schema: { requestBody: { content } } }

  let accepts: ((request: { body: unknown }) => boolean) | undefined

  return (body) => {
    // Around its compiled check the library parses the URL and Content-Type anew, which only a refusal need pay for.
    if (accepts?.({ body })) return NO_FAULTS
    try {
      const request = {
        method: 'POST',
        path: '/',
        originalUrl: '',
        headers: HEADERS,
        params: {},
        query: {},
        body,
        openapi,
      }
      validator.validate(request, undefined, next)
      accepts = validator.ajvBody.getSchema(KEY)
      return NO_FAULTS
    } catch (error) {
      const { status, errors } = error as {
        status?: number
        errors: { path: string; message: string; errorCode: string }[]
      }
      if (status !== 400) throw error
      return tidyFaults(
        errors.map(({ path, message, errorCode }) => ({
          pointer: path.slice('/body'.length),
          code: errorCode.slice(0, errorCode.indexOf('.')).replace(WORDED_PATTERN.keyword, 'pattern'),
          detail: message,
        })),
      )
    }
  }
}
