import type { Contract, Parameter } from '../../contract/model.ts'
import { responseFor } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { Malformed } from '../../media/malformed.ts'
import { singleReader } from '../../media/read-parameter.ts'
import type { Exchange } from '../exchange.ts'
import type { Run } from '../run.ts'

const ENTITY_TAG = /^(W\/)?"[\x21\x23-\x7e\x80-\xff]*"$/
const DEEPEST = 64

/** What HTTP demands of any answer. */
export function judgeProtocol({ contract, ledger }: Run, exchange: Exchange): void {
  const { status, headers, operation, sent } = exchange
  if (status === 405 && headers.allow === undefined) ledger.add('missing-allow', exchange, 'A 405 has no Allow header.')
  if (status === 401 && !headers['www-authenticate']) {
    // No challenge is registered for an API key or a login form, so there the demand cannot be met by the book.
    const types = operation.security.flat().map(({ scheme }) => contract.securitySchemes[scheme]?.type)
    const known = types.some((type) => type === 'basic' || type === 'bearer' || type === 'http')
    ledger.add(known ? 'missing-challenge' : 'no-challenge', exchange, 'A 401 has no WWW-Authenticate header.')
  }
  if (headers.etag !== undefined && !ENTITY_TAG.test(headers.etag)) {
    ledger.add('bad-etag', exchange, `The ETag ${headers.etag} is not text within double quotes.`, { key: '' })
  }
  if (exchange.stray) {
    ledger.add(
      'forbidden-body',
      exchange,
      `${sent.method === 'HEAD' ? 'The response to HEAD' : `A ${status}`} has a body.`,
    )
  }
}

export function judgeDeclaredHeaders({ contract, ledger }: Run, exchange: Exchange): void {
  for (const header of responseFor(exchange.operation, exchange.status)?.headers ?? []) {
    const value = exchange.headers[header.name]
    const fault = value === undefined ? header.required && 'is required, and missing' : faultIn(contract, header, value)
    if (!fault) continue
    const shown = value === undefined || header.name === 'set-cookie' ? '' : ` It is "${value}".`
    const message = `The header ${header.name} of a ${exchange.status} ${fault}.${shown}`
    ledger.add('bad-header', exchange, message, { key: `${header.name} ${fault}` })
  }
}

function faultIn({ schemas }: Contract, header: Parameter, value: string): string | undefined {
  try {
    const typed = singleReader(header, shapeOf(schemas, header.schema), DEEPEST)(value)
    return validatorFor(schemas, header.schema, 'response')(typed)[0]?.detail
  } catch (error) {
    if (error instanceof Malformed) return error.message
    throw error
  }
}
