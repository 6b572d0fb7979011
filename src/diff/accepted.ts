import { resolve } from 'node:path'
import { FileLoader, Unreadable } from '../contract/files/file-loader.ts'
import type { Source } from '../contract/files/source.ts'
import { ContractError, type Finding, type Position, SetupError, suggest } from '../contract/findings.ts'
import { isObject } from '../contract/json.ts'
import { type Change, CODES } from './change.ts'

const SELECTORS = ['id', 'operation', 'location', 'code'] as const
const KEYS: string[] = [...SELECTORS, 'reason']
const FORM = 'Write each entry like `- { id: 3f2a9c1b7d4e, reason: No client sends it. }`.'

/** An entry of the file of accepted breaks. It stands for each change that has all that it names. */
export type Acceptance = Partial<Record<(typeof SELECTORS)[number], string>> & { reason: string; position: Position }

/** Throws a `SetupError` that lists what is wrong with the file. */
export function readAcceptances(path: string): Acceptance[] {
  const source = open(resolve(path))
  const errors: Finding[] = []
  const refuse = (at: (string | number)[], message: string, remedy: string): void => {
    errors.push({ severity: 'error', code: 'bad-acceptance', message, remedy, position: source.locate(at) })
  }
  const list = source.parse() ?? []
  if (!Array.isArray(list)) refuse([], 'This must be a list of accepted breaking changes.', FORM)

  const entries = (Array.isArray(list) ? list : []).map((given: unknown, index) => {
    const entry: Acceptance = { reason: '', position: source.locate([index]) }
    for (const [key, value] of Object.entries(isObject(given) ? given : {})) {
      // YAML reads an id that has only digits, or digits and an "e", as a number.
      const text = typeof value === 'number' ? (source.spelling([index, key]) ?? String(value)) : (value ?? '')
      if (!KEYS.includes(key))
        refuse(
          [index, key],
          `"${key}" is not a key of an entry.`,
          `${suggest(key, KEYS)}The keys are ${KEYS.join(', ')}.`,
        )
      else if (typeof text !== 'string') refuse([index, key], `"${key}" must be text.`, 'Put it in quotes.')
      else Object.assign(entry, { [key]: text.trim() })
    }
    const { id, operation, location, code, reason } = entry
    if (!id && !operation && !location) refuse([index], 'This entry has no id, operation or location.', FORM)
    else if (!reason)
      refuse([index], 'This entry has no reason.', 'Add `reason:`, and say why the breaking change is acceptable.')
    if (code !== undefined && !CODES.some((known) => known === code))
      refuse(
        [index, 'code'],
        `"${code}" is not a known change code.`,
        `${suggest(code, CODES)}Copy it from the report.`,
      )
    return entry
  })
  if (errors.length > 0) throw new ContractError(errors)
  return entries
}

function open(file: string): Source {
  try {
    return new FileLoader(false).get(file)
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    if (!code && !(error instanceof Unreadable)) throw error
    throw new SetupError(
      `The file of accepted breaking changes, ${file}, cannot be read (${code ?? 'it is too large'}).`,
    )
  }
}

/** Gives each accepted break its reason, and warns of the entries that accept nothing. */
export function accept(changes: Change[], entries: Acceptance[]): { changes: Change[]; warnings: Finding[] } {
  const unused = new Set(entries)
  const marked = changes.map((change) => {
    const matching = entries.filter(
      (entry) => change.level !== 'compatible' && SELECTORS.every((key) => (entry[key] ?? change[key]) === change[key]),
    )
    for (const entry of matching) unused.delete(entry)
    return matching[0] ? { ...change, accepted: matching[0].reason } : change
  })
  const warning = {
    severity: 'warning',
    code: 'unused-acceptance',
    message: 'This entry matches no breaking change.',
    remedy: 'Remove it once the change is released.',
  } as const
  return { changes: marked, warnings: [...unused].map(({ position }) => ({ ...warning, position })) }
}
