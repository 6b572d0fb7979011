import { Problem, type Violation } from 'specbound'
import type { Flow, Handlers, NewFlow } from '../../../generated/network/index.ts'
import { findBridge, found, idOf, pageOf } from './network.ts'
import { type Bridge, readBridges } from './ovs/database.ts'
import type { PrintedFlow } from './ovs/flow-syntax.ts'
import { dumpFlows, installFlow, normalizeFlow, removeFlow } from './ovs/openflow.ts'

/** A write invalidates the gateway's lists. A browser would keep its own copies for their 30 seconds. */
const headers = { 'Clear-Site-Data': '"cache"' }

export function flowHandlers(address: string): Pick<Handlers, keyof Handlers & `${string}Flow${string}`> {
  let lastAddition: Promise<unknown> = Promise.resolve()
  return {
    async listFlows({ query }) {
      const flows: Flow[][] = []
      for (const bridge of await readBridges(address)) flows.push(await flowsOf(bridge))
      return pageOf(flows.flat(), query)
    },

    listSwitchFlows: async ({ params, query }) =>
      pageOf(await flowsOf(await findBridge(address, params.switch)), query),

    async getFlow({ params }) {
      const bridge = await findBridge(address, params.switch)
      return { status: 200, body: toFlow(bridge, await findFlow(bridge, params.id)) }
    },

    async addFlow({ params, body }) {
      const bridge = await findBridge(address, params.switch)
      const errors = violationsOf(bridge, body)
      if (errors.length > 0) throw new Problem(422, 'The switch cannot have this flow.', { errors })
      // Additions take turns, so that two of the same flow cannot both find its place free.
      const addition = lastAddition.then(() => add(bridge, body))
      lastAddition = addition.catch(() => {})
      return { status: 201, body: await addition, headers }
    },

    async deleteFlow({ params }) {
      const bridge = await findBridge(address, params.switch)
      await removeFlow(bridge, await findFlow(bridge, params.id))
      return { status: 204, headers }
    },
  }
}

function toFlow({ name }: Bridge, { selector, ...flow }: PrintedFlow): Flow {
  return { id: idOf(name, selector), switch: name, ...flow }
}

async function flowsOf(bridge: Bridge): Promise<Flow[]> {
  return (await dumpFlows(bridge)).map((flow) => toFlow(bridge, flow))
}

async function findFlow(bridge: Bridge, id: string): Promise<PrintedFlow> {
  const flow = (await dumpFlows(bridge)).find((each) => toFlow(bridge, each).id === id)
  return found(flow, 'flow')
}

/** OpenFlow would silently replace a flow that has the same table, priority and match. */
async function add(bridge: Bridge, body: NewFlow.Received): Promise<Flow> {
  const flow = toFlow(bridge, await normalizeFlow(body))
  if ((await flowsOf(bridge)).some(({ id }) => id === flow.id)) {
    throw new Problem(409, `The flow ${flow.id} has this priority and match. Delete it, or choose another priority.`)
  }
  await installFlow(bridge, body)
  return flow
}

function violationsOf({ ports }: Bridge, { table, match, actions }: NewFlow.Received): Violation[] {
  const violations: Violation[] = []
  const refuse = (pointer: string, detail: string): void => void violations.push({ in: 'body', pointer, detail })
  const checkPort = (pointer: string, port: number): void => {
    if (!ports.some(({ number }) => number === port)) refuse(pointer, 'must be a port of this switch')
  }
  if (match.inPort !== undefined) checkPort('/match/inPort', match.inPort)
  for (const [index, action] of actions.entries()) {
    const pointer = `/actions/${index}`
    if (action.type === 'output') checkPort(`${pointer}/port`, action.port)
    if (action.type === 'drop' && actions.length > 1) refuse(pointer, 'must be the only action')
    if (action.type !== 'gotoTable') continue
    if (index < actions.length - 1) refuse(pointer, 'must be the last action')
    if (action.table <= table) refuse(`${pointer}/table`, `must be greater than ${table}, the flow's own table`)
  }
  return violations
}
