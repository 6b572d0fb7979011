import type { Operation } from '../../contract/model.ts'
import type { Resource } from '../../contract/resources/model.ts'
import { encodeRequest } from '../../samples/encode-request.ts'
import { isMissing, succeeded } from '../exchange.ts'
import type { Run } from '../run.ts'
import { requestTo } from './addresses.ts'
import type { Instance } from './instance.ts'
import { requestFor } from './supply.ts'

/** Deletes what the run made, the latest first, since that is what refers to the rest. What `curl` lines need stays. */
export async function cleanUp(run: Run): Promise<void> {
  const { ledger, instances } = run
  const cited = [...ledger.cited]
  const isNeeded = (instance: Instance): boolean => {
    const path = pathOf(run, instance)
    const isFixture = instances.fixtures.get(instance.resource as Resource) === instance
    return cited.some((each) => isFixture || each === path || each.startsWith(`${path}/`))
  }
  for (const instance of remaining(run).toReversed()) {
    const remove = instance.resource?.delete
    const request = remove && !isNeeded(instance) && (await requestFor(run, remove, instance))
    if (!remove || !request) continue
    const exchange = await run.caller.send(remove, request, {
      what: 'a DELETE of a record that the run created',
      provokes: true,
    })
    if (succeeded(exchange) || isMissing(exchange)) instance.gone = true
  }
}

export function leftBehind(run: Run): string[] {
  const gone = run.instances.made.filter((instance) => instance.gone).map((instance) => `${pathOf(run, instance)}/`)
  return remaining(run)
    .map((instance) => pathOf(run, instance))
    .filter((path) => !gone.some((parent) => path.startsWith(parent)))
}

function remaining({ instances }: Run): Instance[] {
  return instances.made.filter(({ gone, canned }) => !gone && !canned)
}

export function pathOf({ contract, settings }: Run, { resource, address }: Instance): string {
  const { operations, itemPath: path = '' } = resource as Resource
  const operation = { ...(operations[0] as Operation), path }
  return settings.basePath + encodeRequest(contract, operation, requestTo(operation, address)).url
}
