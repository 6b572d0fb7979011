import { valueAt } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { encodeRequest } from '../../samples/encode-request.ts'
import { type SampleRequest, sampleParameter } from '../../samples/request.ts'
import type { Exchange } from '../exchange.ts'
import type { Run } from '../run.ts'

/**
 * The headers and cookies that go with a link to an operation, since a URL cannot carry them. A value is the user's,
 * or else that of the request which gave the link, so that a tenant or a version stays the same from page to page.
 */
export function headersForLink(run: Run, target: Operation, source: Exchange): Record<string, string> {
  const { contract, given, settings } = run
  const request: SampleRequest = { path: {}, query: {}, header: {}, cookie: {} }
  const parameters = target.parameters.filter((each) => each.in === 'header' || each.in === 'cookie')
  for (const parameter of parameters) {
    const { name, in: location, required } = parameter
    const sentIn = (exchange: Exchange | undefined): unknown => valueAt(exchange?.request?.[location], [name])
    // These are about one request, not about the client.
    const isCarried = required || !/^(if-|idempotency-key$|range$)/.test(name)
    const known =
      given.of(target).findLast((each) => each.in === location && each.path[0] === name)?.value ??
      (isCarried ? sentIn(source) : undefined)
    const needed = (): unknown =>
      sentIn(run.recordOf(target).accepted) ?? sampleParameter(contract, parameter, { seed: settings.seed })
    request[location][name] = known ?? (required ? needed() : undefined)
  }
  return encodeRequest(contract, { ...target, path: '/', parameters }, request).headers
}
