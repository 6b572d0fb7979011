import { type JsonObject, setOwn } from '../contract/json.ts'
import { jsonMedia } from '../contract/media-type.ts'
import type { Contract, Example, Media, Operation, Parameter, ParameterLocation, Schema } from '../contract/model.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { fits } from './fit.ts'
import { type SampleOptions, sampleValue } from './value.ts'

/** A request as data: the parameters of each location by name, and the body. It has no credentials. */
export interface SampleRequest extends Record<ParameterLocation, JsonObject> {
  body?: { media: Media; value: unknown }
}

export interface RequestOptions extends SampleOptions {
  /** One of the operation's request types. By default its JSON, or else the first. */
  media?: Media
}

/**
 * A valid request, or `undefined` if no value was found for something that it requires.
 * A `minimal` one has the required parameters, and a body wherever the operation takes one.
 */
export function sampleRequest(
  contract: Contract,
  operation: Operation,
  options: RequestOptions = {},
): SampleRequest | undefined {
  const request: SampleRequest = { path: {}, query: {}, header: {}, cookie: {} }
  for (const parameter of operation.parameters) {
    if (!parameter.required && options.size === 'minimal') continue
    const value = sampleParameter(contract, parameter, options)
    if (value !== undefined) setOwn(request[parameter.in], parameter.name, value)
    else if (parameter.required) return undefined
  }
  const media = options.media ?? jsonMedia(operation.body?.content) ?? operation.body?.content[0]
  if (!media) return request
  const value = sampleBody(contract, media, options)
  if (value === undefined) return operation.body?.required ? undefined : request
  return { ...request, body: { media, value } }
}

/** Always a full value, since an empty list or object would not show in a URL or header at all. */
export function sampleParameter(contract: Contract, parameter: Parameter, options: SampleOptions = {}): unknown {
  const { schema, name } = parameter
  const from = exampleFor(contract, parameter, options)
  const value = sampleValue(contract.schemas, schema, { ...options, form: 'request', size: 'full', name, from })
  if (travels(value, parameter)) return value
  const other = sampleValue(contract.schemas, schema, { seed: options.seed, form: 'request', examples: false, name })
  return travels(other, parameter) ? other : undefined
}

function sampleBody(contract: Contract, media: Media, options: SampleOptions): unknown {
  const untyped = shapeOf(contract.schemas, media.schema).types.size === 0
  const isData = !['text', 'binary', 'html', 'events'].includes(media.kind)
  const sample = (size: SampleOptions['size']): unknown => {
    const example = size === 'minimal' ? undefined : exampleFor(contract, media, options)
    const from = example ?? (untyped && isData ? {} : undefined)
    return sampleValue(contract.schemas, media.schema, { ...options, form: 'request', size, from })
  }
  const value = sample(options.size)
  // A form with no fields would be no body at all.
  const isEmptyForm = (media.kind === 'multipart' || media.kind === 'form') && Object.keys(value ?? {}).length === 0
  return isEmptyForm ? sample('full') : value
}

function exampleFor(
  { schemas }: Contract,
  { schema, examples }: { schema: Schema; examples: Example[] },
  options: SampleOptions,
): unknown {
  if (options.examples === false) return undefined
  return examples.find(({ value }) => fits(schemas, [schema], 'request', value))?.value
}

/** Whether a value would arrive as it was sent. */
function travels(value: unknown, parameter: Parameter): boolean {
  if (value === undefined || parameter.json) return value !== undefined
  const text = String(value)
  if (value === null || text === '') return false
  if (parameter.in === 'path') return text !== '.' && text !== '..'
  return parameter.in !== 'header' || /^[!-~]([ -~]*[!-~])?$/.test(text)
}
