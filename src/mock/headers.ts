import { addedHeaders, isStandardHeader, isSupplied } from '../contract/additions.ts'
import { isObject } from '../contract/json.ts'
import type { Contract, Operation, Parameter, Response } from '../contract/model.ts'
import { responseFor } from '../contract/operations.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { writeParameter } from '../media/write-parameter.ts'
import { fits } from '../samples/fit.ts'
import { sampleParameter } from '../samples/request.ts'
import type { HeaderValue } from '../server/handler.ts'
import type { Mocking } from '../server/site.ts'

export type Headers = Record<string, HeaderValue>

/** Even the contract's own example of these would break the exchange. */
const UNSAFE = /^(content-encoding$|access-control-)/

/** The declared headers of a response, with the offered value where that fits and can be sent. */
export function headersFor(
  contract: Contract,
  operation: Operation,
  status: number,
  offered: Record<string, unknown>,
): Headers {
  const added = addedHeaders(contract, operation, String(status))
  const wanted = (responseFor(operation, status)?.headers ?? []).filter((header) => {
    const { name, required } = header
    if (added.get(name)?.sent === 'always') return false
    if (hasExample(contract, header)) return true
    // A made-up value of a header that browsers and clients act on would mislead them.
    const isActedOn = isStandardHeader(name) && !/^(x-ratelimit|retry-after)/.test(name)
    return !isSupplied(added.get(name)) && (required || !(isActedOn || name === 'set-cookie' || name === 'expires'))
  })
  return valuesOf(contract, wanted, offered)
}

/** The required headers of a response that the server does not supply. */
export function requiredHeaders(contract: Contract, response: Response | undefined): Headers {
  const required = response?.headers.filter((header) => header.required) ?? []
  const operation =
    required.length > 0 && contract.operations.find(({ responses }) => responses.includes(response as Response))
  if (!response || !operation) return {}
  const added = addedHeaders(contract, operation, response.status)
  return valuesOf(
    contract,
    required.filter(({ name }) => !isSupplied(added.get(name))),
    {},
  )
}

/** Makes up the required headers of the server's own errors, once for each response. */
export function problemHeaders(contract: Contract, mocked: readonly Operation[]): Mocking['problemHeaders'] {
  const known = new Map<Response | undefined, Headers>()
  const operations = new Set(mocked)
  return (operation, status) => {
    const response = operations.has(operation) ? responseFor(operation, status) : undefined
    if (!known.has(response)) known.set(response, requiredHeaders(contract, response))
    return known.get(response) as Headers
  }
}

function hasExample({ schemas }: Contract, { examples, schema }: Parameter): boolean {
  const shape = shapeOf(schemas, schema)
  const stated = [...shape.all, ...(shape.types.has('array') ? shape.items.all : [])]
  return (
    examples.length > 0 ||
    stated.some((part) => (part.examples ?? part.default ?? part.const ?? part.enum) !== undefined)
  )
}

function valuesOf(contract: Contract, declared: Parameter[], offered: Record<string, unknown>): Headers {
  const headers: Headers = {}
  for (const header of declared.filter(({ name }) => !UNSAFE.test(name))) {
    const given = offered[header.name] ?? undefined
    const usable = /^[ -~]+$/.test(String(given)) && fits(contract.schemas, [header.schema], 'response', given)
    const value = usable ? given : sampleParameter(contract, header)
    if (value !== undefined)
      headers[header.name] = isObject(value) ? writeParameter(header, value) : (value as HeaderValue)
  }
  return headers
}
