import { type Position, shortPath } from '../../contract/findings.ts'
import { type Change, fails } from '../change.ts'
import { inGroup } from './parts.ts'

export function asJson(changes: Change[]): string {
  const placed = ({ file, line, column }: Position): object => ({ file: shortPath(file), line, column })
  const report = {
    ok: !changes.some(fails),
    breaking: inGroup(changes, 'breaking').length,
    possiblyBreaking: inGroup(changes, 'possibly-breaking').length,
    accepted: inGroup(changes, 'accepted').length,
    compatible: inGroup(changes, 'compatible').length,
    changes: changes.map((change) => ({ ...change, old: placed(change.old), new: placed(change.new) })),
  }
  return JSON.stringify(report, null, 2)
}
