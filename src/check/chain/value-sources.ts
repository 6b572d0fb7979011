import type { Operation } from '../../contract/model.ts'
import type { Run } from '../run.ts'
import { itemsAt } from './items.ts'

/** The POST whose body has the most of these fields: for a sign-in, the registration. */
export function sourceOperationFor(
  { contract, model }: Run,
  needy: Operation,
  fields: string[],
): Operation | undefined {
  if (itemsAt(contract, needy) || model.subjectOf(needy)) return undefined
  const shared = (operation: Operation): number => {
    const payload = model.requestOf(operation)
    return fields.filter((name) => payload?.shape.properties.has(name)).length
  }
  return contract.operations
    .filter((each) => each !== needy && each.method === 'POST' && !model.subjectOf(each) && shared(each) > 0)
    .filter((each) => itemsAt(contract, each) || each.responses.some(({ status }) => status === '201'))
    .sort((a, b) => shared(b) - shared(a))[0]
}
