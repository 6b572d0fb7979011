import type { Contract, Operation } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { camelCase, identifier, key, lineComment, quoted } from '../code.ts'
import { GROUPS } from '../operation-parts.ts'
import { errorFile } from './error-file.ts'

/** Windows gives these names to devices, whatever extension follows. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/

const WEBHOOKS = `import { createWebhooks } from 'specbound'
import type { OutgoingEvents } from '../generated/api/index.ts'
import { database } from './database.ts'

/** In a handler or a job: \`await webhooks.send(name, { body })\`. Callbacks are signed with \`WEBHOOK_SECRETS\`. */
export const webhooks = createWebhooks<OutgoingEvents>({ store: await database.webhookStore() })
`

/** A file for each resource with no handler written yet, and the module that joins them, by path. */
export function handlerFiles(contract: Contract, secured: boolean): Record<string, string> {
  const resources = [...byResource(contract.operations)]
  const errors = errorFile(contract)
  const sends = contract.outbound.length > 0
  const module = [
    "import type { HandlerModule } from 'specbound'",
    "import { database } from './database.ts'",
    ...(errors ? ["import { formatError } from './errors.ts'"] : []),
    ...resources.map(([file]) => `import { ${exportName(file)} } from './handlers/${file}.ts'`),
    ...(secured ? ["import { security } from './security.ts'"] : []),
    ...(sends ? ["import { webhooks } from './webhooks.ts'"] : []),
    '',
    'export default {',
    '  ...database.serverOptions,',
    '  handlers: {',
    ...resources.map(([file]) => `    ...${exportName(file)},`),
    '  },',
    ...(secured ? ['  security,'] : []),
    ...(errors ? ['  formatError,'] : []),
    ...(sends ? ['  webhooks,'] : []),
    '} satisfies HandlerModule',
    '',
  ]
  const files = resources.map(([file, operations]) => [`src/handlers/${file}.ts`, handlerFile(file, operations)])
  return {
    ...Object.fromEntries(files),
    ...(errors && { 'src/errors.ts': errors }),
    ...(sends && { 'src/webhooks.ts': WEBHOOKS }),
    'src/index.ts': module.join('\n'),
  }
}

/** By the first segment of the path that says what a thing is, made into a file name. */
function byResource(operations: Operation[]): Map<string, Operation[]> {
  const resources = new Map<string, Operation[]>()
  const files = new Map<string, string>()
  for (const operation of operations) {
    const segments = operation.path.replace(/[?#].*|\{[^}]*\}/g, '').split('/')
    const segment = segments.find((each) => /[a-z]/i.test(each) && !/^(api|rest|v\d[\w.]*)$/i.test(each)) ?? 'root'
    const words = identifier(segment)
      .replace(/(?<=[a-z\d])(?=[A-Z])/g, '-')
      .toLowerCase()
      .slice(0, 60)
    const wish = DEVICE.test(words) ? `${words}-resource` : words
    const file = files.get(exportName(wish)) ?? wish
    files.set(exportName(file), file)
    resources.set(file, [...(resources.get(file) ?? []), operation])
  }
  return new Map([...resources].sort(([a], [b]) => (a < b ? -1 : 1)))
}

function exportName(file: string): string {
  return `${camelCase(file)}Handlers`
}

function replyOutline(operation: Operation): string {
  const [response] = successResponses(operation)
  const status = /^\d+$/.test(response?.status ?? '') ? response?.status : 200
  return `{ status: ${status}${response?.content.length ? ', body: ...' : ''} }`
}

function handlerFile(file: string, operations: Operation[]): string {
  const outlines = operations.map((operation) => {
    const { id, method, path, summary, parameters, body } = operation
    const groups = Object.entries(GROUPS).filter(([location]) => parameters.some((each) => each.in === location))
    const given = [...groups.map(([, group]) => group), ...(body ? ['body'] : [])]
    // With a return type, the compiler names a wrong field on the first line of its error.
    const lines = [
      `${method} ${path}${summary ? `: ${summary.trim().replace(/\s+/g, ' ')}` : ''}`,
      `async ${key(id)}(${given.length > 0 ? `{ ${given.join(', ')} }` : ''}): Promise<Replies[${quoted(id)}]> {`,
      `  return ${replyOutline(operation)}`,
      '},',
    ]
    return lines.map((line) => `  ${lineComment(line)}`).join('\n')
  })
  return `import type { Handlers, Replies } from '../../generated/api/index.ts'
// import { prisma } from '../database.ts'

type Operations =
${operations.map(({ id }) => `  | ${quoted(id)}`).join('\n')}

// The mock responds to an operation until you write its handler. When all are written, remove \`Partial\`.
export const ${exportName(file)}: Partial<Pick<Handlers, Operations>> = {
${outlines.join('\n\n')}
}
`
}
