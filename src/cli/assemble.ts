import { SetupError } from '../contract/findings.ts'
import { asObject, isObject } from '../contract/json.ts'
import type { Contract } from '../contract/model.ts'
import { type ApiPart, assembleApi } from '../server/api.ts'
import type { HandlerModule } from '../server/options.ts'
import { unknownOptions } from '../server/unknown-options.ts'
import type { Version } from './serving.ts'

const EXAMPLE =
  'export default { handlers: { getNote: async ({ params }) => ({ status: 200, body: { id: params.id } }) } }'

/** Joins each contract to its handler module, in the same way under `serve` and in a built server. */
export async function assembleVersion(
  contracts: Contract[],
  loaders: (() => Promise<HandlerModule>)[],
  mockMissing?: (parts: ApiPart[]) => Promise<{ part: ApiPart; notes: string[] }[]>,
): Promise<Version> {
  const modules: HandlerModule[] = []
  const close = async (): Promise<unknown> => {
    const distinct = new Map(modules.map((module) => [module.close, module]))
    return Promise.all([...distinct.values()].map((module) => module.close?.()))
  }
  try {
    for (const load of loaders) modules.push(await load())
    const given = contracts.map((contract, index): ApiPart => ({ ...modules[index], contract }))
    const mocked = await mockMissing?.(given)
    const api = await assembleApi(
      given.map((part, index) => ({ ...part, ...mocked?.[index]?.part })),
      {
        // Where modules disagree on an option of the server, the first wins.
        ...Object.assign({}, ...modules.toReversed()),
        ready: async () => !(await Promise.all(modules.map((module) => module.ready?.()))).includes(false),
        close,
      },
    )
    const missing = api.unimplemented
    const unanswered = missing.length > 0 ? [`No handler yet, so they return 501: ${missing.join(', ')}`] : []
    const warnings = [...modules.flatMap((module) => unknownOptions(module, 'module')), ...api.warnings]
    const notes = mocked?.flatMap(({ notes }) => notes) ?? unanswered
    return { api, contracts, notes: [...notes, ...new Set(warnings.map((warning) => `Warning: ${warning}`))] }
  } catch (error) {
    // The fault that stopped the start matters more than one in tidying up after it.
    await close().catch(() => {})
    throw error
  }
}

/** Imports the module that the user knows as `path`, and calls its default export if that is a function. */
export async function startHandlerModule(
  path: string,
  importModule: () => Promise<unknown>,
  needsHandlers = true,
): Promise<HandlerModule> {
  let exported: unknown
  try {
    const namespace = asObject(await importModule())
    // A module that was compiled to CommonJS has its default export one level down.
    exported = asObject(namespace.default).default ?? namespace.default ?? namespace
    if (typeof exported === 'function') exported = await exported()
  } catch (error) {
    if (error instanceof Error && error.name === SetupError.name) throw error
    throw new SetupError(`The handlers in ${path} failed to load.\n${describeFailure(error)}`)
  }
  if (!isObject(exported) || !isObject(exported.handlers ?? (needsHandlers ? undefined : {}))) {
    throw new SetupError(`${path} must have a default export with \`handlers\`, like this:\n  ${EXAMPLE}`)
  }
  return exported as HandlerModule
}

/** The message, and those frames of the stack that are in the user's own files. */
function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  const frames = (error.stack ?? '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line) && !/node:|node_modules|[\\/]cli[\\/]/.test(line))
  return [error.message, ...frames].join('\n').replace(/\?specbound-version=\d+/g, '')
}
