import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inProject, type ServerProcess, SPECBOUND, startServer } from './server-process.ts'

export const inServers = (name: string): string => inProject(`scripts/bench/servers/${name}`)
export const ITEMS = inServers('items.yaml')

export interface Stack {
  name: string
  /** Whether it refuses an invalid request. */
  validates: boolean
  args(contract: string): string[]
}

const peer = (name: string, file: string, validates = true): Stack => ({
  name,
  validates,
  args: (contract) => [inServers(file), contract],
})

export const OURS: Stack = {
  name: 'Specbound',
  validates: true,
  args: (contract) => [SPECBOUND, 'serve', contract, '--handlers', inServers('handlers.js')],
}
export const FASTIFY = peer('Fastify + openapi-glue', 'fastify.js')
export const EXPRESS = peer('Express + openapi-validator', 'express.js')
export const BACKEND = peer('openapi-backend', 'openapi-backend.js')
export const HONO = peer('Hono + zod-validator', 'hono.js')
export const NODE = peer('node:http, no validation', 'node.js', false)
export const BARE_EXPRESS = peer('Express, no validation', 'express-bare.js', false)
export const MOUNTED = peer('Specbound in Express', 'express-mounted.js')

/** The contract of items, with this many more paths. */
export const SHELVES = 500
let wide: string | undefined

function wideContract(): string {
  if (wide) return wide
  const folder = mkdtempSync(join(tmpdir(), 'specbound-bench-'))
  process.on('exit', () => rmSync(folder, { recursive: true }))
  const shelf = (_: unknown, index: number): string => `  /shelf${index + 1}/{itemId}:
    get:
      operationId: getShelf${index + 1}Item
      parameters:
        - { name: itemId, in: path, required: true, schema: { type: integer, minimum: 1 } }
      responses:
        '200':
          description: The item
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Item' }
`
  const paths = Array.from({ length: SHELVES }, shelf).join('')
  wide = join(folder, 'wide.yaml')
  writeFileSync(wide, readFileSync(ITEMS, 'utf8').replace(/^components:/m, `${paths}components:`))
  return wide
}

export function startStack(stack: Stack, isWide: boolean, env: NodeJS.ProcessEnv = {}): Promise<ServerProcess> {
  if (!isWide) return startServer(stack.args(ITEMS), '/items/42', env)
  return startServer(stack.args(wideContract()), `/shelf${SHELVES}/42`, { ...env, SHELVES: String(SHELVES) })
}
