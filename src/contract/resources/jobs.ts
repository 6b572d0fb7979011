import type { Operation } from '../model.ts'
import { resourcesOf } from './infer.ts'
import type { Described } from './model.ts'

const followed = new WeakMap<Operation[], Set<string>>()

/** Whether an operation reads what a 202 has started: the item of a collection that accepts so, or a 202's `self`. */
export function readsJob(contract: Described, operation: Operation): boolean {
  let ids = followed.get(contract.operations)
  if (!ids) {
    const model = resourcesOf(contract)
    ids = new Set()
    for (const each of contract.operations) {
      const accepted = each.responses.find(({ status }) => status === '202')
      if (!accepted) continue
      const read = each.method === 'POST' && model.containerOf(each)?.read
      if (read) ids.add(read.id)
      for (const { rel, target } of accepted.links) if (/^(self|status|monitor|job)$/.test(rel)) ids.add(target)
    }
    followed.set(contract.operations, ids)
  }
  return ids.has(operation.id)
}
