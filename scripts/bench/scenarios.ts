import { BACKEND, BARE_EXPRESS, EXPRESS, FASTIFY, HONO, MOUNTED, NODE, OURS, SHELVES, type Stack } from './stacks.ts'
import type { Load } from './wrk.ts'

export interface Scenario {
  title: string
  load: Load
  /** A request that differs only in breaking the contract. */
  invalid: Load
  /** The first is the baseline of the ratios. */
  stacks: [Stack, ...Stack[]]
  /** Stacks that are there for scale. They take no part in the run at a fixed rate. */
  forScale?: Stack[]
  connections?: number
  env?: NodeJS.ProcessEnv
  wide?: boolean
  /** The same data as HAL, which only Specbound serves. */
  hal?: boolean
}

const posting = (body: object): Load => ({
  method: 'POST',
  path: '/items',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
})

const stacks: Scenario['stacks'] = [FASTIFY, HONO, OURS]
const oneItem = { load: { path: '/items/42' }, invalid: { path: '/items/0' }, stacks }

export const SCENARIOS: Record<string, Scenario> = {
  get: { ...oneItem, title: 'GET one item', forScale: [NODE, EXPRESS, BACKEND] },
  'one-client': { ...oneItem, title: 'GET one item, with one client', connections: 1 },
  waiting: { ...oneItem, title: 'GET one item, from a handler that waits', env: { HANDLERS_WAIT: '1' } },
  post: {
    title: 'POST a small body',
    load: posting({ name: 'Kettle', price: 2500, tags: ['kitchen', 'steel'] }),
    invalid: posting({ name: 'Kettle', price: -1 }),
    stacks,
  },
  paths: {
    title: `GET on the last of ${SHELVES} paths`,
    load: { path: `/shelf${SHELVES}/42` },
    invalid: { path: `/shelf${SHELVES}/0` },
    stacks,
    wide: true,
  },
  page: {
    title: 'A page of 100 items',
    load: { path: '/items?limit=100' },
    invalid: { path: '/items?limit=101' },
    stacks,
    hal: true,
  },
  mounted: { ...oneItem, title: 'GET one item, mounted in Express', stacks: [BARE_EXPRESS, MOUNTED] },
  logs: { ...oneItem, title: 'GET one item, with logs on', stacks: [FASTIFY, OURS], env: { LOG_LEVEL: 'info' } },
}
