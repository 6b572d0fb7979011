import { jsonMedia } from '../../contract/media-type.ts'
import type { Operation } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import type { Run } from '../run.ts'

/** The POST whose body has the most of these fields: for a sign-in, the registration. */
export function sourceOperationFor(
  { contract, layout }: Run,
  needy: Operation,
  fields: string[],
): Operation | undefined {
  if (layout.membersOf(needy) || layout.kindOf(needy)) return undefined
  const shared = (operation: Operation): number => {
    const media = jsonMedia(operation.body?.content) ?? operation.body?.content[0]
    return fields.filter((name) => media && shapeOf(contract.schemas, media.schema).properties.has(name)).length
  }
  return contract.operations
    .filter((each) => each !== needy && each.method === 'POST' && !layout.kindOf(each) && shared(each) > 0)
    .filter((each) => layout.membersOf(each) || each.responses.some(({ status }) => status === '201'))
    .sort((a, b) => shared(b) - shared(a))[0]
}
