// Talks OpenFlow 1.3 to one bridge, through ovs-ofctl.
import { Problem } from 'specbound'
import type { Counters, NewFlow, Statistics } from '../../../../generated/network/index.ts'
import type { Bridge } from './database.ts'
import { type PrintedFlow, readFlow, readParsedFlow, writeFlow } from './flow-syntax.ts'
import { run } from './programs.ts'

const OPTIONS = ['--protocols=OpenFlow13', '--no-names']
const COUNTERS = { packets: 'pkts', bytes: 'bytes', dropped: 'drop', errors: 'errs' }

function ask(bridge: Bridge, command: string[], rest: string[] = [], input = ''): Promise<string> {
  if (bridge.target) return run('ovs-ofctl', [...OPTIONS, ...command, bridge.target, ...rest], input)
  throw new Problem(502, `The switch ${bridge.name} does not listen for OpenFlow. Give it a ptcp:<port> controller.`)
}

/** By table and falling priority. The switch's own order is not stable, which pagination needs. */
export async function dumpFlows(bridge: Bridge): Promise<PrintedFlow[]> {
  const lines = (await ask(bridge, ['dump-flows'])).split('\n').filter((line) => line.includes(' actions='))
  return lines
    .map(readFlow)
    .sort((a, b) => a.table - b.table || b.priority - a.priority || (a.selector < b.selector ? -1 : 1))
}

/** The flow as a switch would have it: `10.0.0.7/24`, for example, becomes `10.0.0.0/24`. Nothing is sent. */
export async function normalizeFlow(flow: NewFlow.Received): Promise<PrintedFlow> {
  return readParsedFlow(await run('ovs-ofctl', [...OPTIONS, 'parse-flow', writeFlow(flow)]))
}

export async function installFlow(bridge: Bridge, flow: NewFlow.Received): Promise<void> {
  await ask(bridge, ['add-flow'], ['-'], writeFlow(flow))
}

/** Without `--strict`, every flow with a narrower match would go too. */
export async function removeFlow(bridge: Bridge, { selector }: PrintedFlow): Promise<void> {
  await ask(bridge, ['--strict', 'del-flows'], ['-'], selector)
}

/** OVSDB has these counters too, but refreshes them only every five seconds. */
export async function readStatistics(bridge: Bridge, port: number): Promise<Statistics.Reply> {
  const output = await ask(bridge, ['dump-ports'], [String(port)])
  const counters = (direction: string): Counters.Reply => {
    const line = new RegExp(`${direction} pkts=.*`).exec(output)?.[0] ?? ''
    const digits = (name: string): string | undefined => new RegExp(` ${name}=(\\d+)`).exec(line)?.[1]
    const entries = Object.entries(COUNTERS).map(([field, name]) => [field, digits(name)] as const)
    return Object.fromEntries(entries.flatMap(([field, value]) => (value ? [[field, BigInt(value)]] : [])))
  }
  return { received: counters('rx'), transmitted: counters('tx') }
}
