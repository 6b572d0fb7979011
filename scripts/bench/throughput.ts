import assert from 'node:assert/strict'
import { median, rotated, table, whole, withRange } from './figures.ts'
import { p99AtRate } from './fixed-rate.ts'
import type { Scenario } from './scenarios.ts'
import type { ServerProcess } from './server-process.ts'
import { MOUNTED, OURS, type Stack, startStack } from './stacks.ts'
import { type Load, wrk } from './wrk.ts'

const AS_HAL = `${OURS.name}, as HAL`
const WARM_UP_SECONDS = 2
const MOST_LATENCY_ROUNDS = 5

export interface Rates {
  title: string
  baseline: string
  /** Each stack's rate as a share of the baseline's: the median over the rounds. */
  shares: Map<string, number>
}

interface Entry {
  name: string
  server: ServerProcess
  load: Load
  /** `cpu` is the server's own time for a request, in microseconds. */
  samples: { rate: number; cpu: number; memory: number }[]
  /** At the fixed rate, in milliseconds. */
  p99: number[]
}

export async function throughput(scenarios: Scenario[], rounds: number, seconds: number): Promise<Rates[]> {
  const results: Rates[] = []
  for (const scenario of scenarios) {
    const entries = await start(scenario)
    await saturate(entries, scenario, rounds, seconds)
    // One client never has a second request under way, so it has no open loop.
    const compared = entries.slice(0, scenario.connections === 1 ? 0 : scenario.stacks.length)
    const rate = compared.length > 0 ? await holdRate(compared, Math.min(rounds, MOST_LATENCY_ROUNDS), seconds) : 0
    await Promise.all(entries.map(({ server }) => server.stop()))
    results.push(report(scenario, entries, rate))
  }
  return results
}

async function start(scenario: Scenario): Promise<Entry[]> {
  const entries: Entry[] = []
  let expected: unknown
  for (const stack of [...scenario.stacks, ...(scenario.forScale ?? [])]) {
    const server = await startStack(stack, !!scenario.wide, scenario.env)
    const response = await checkedResponse(stack, server.origin, scenario)
    expected ??= response
    assert.deepEqual(response, expected, `${stack.name} gives another response than the rest.`)
    entries.push({ name: stack.name, server, load: scenario.load, samples: [], p99: [] })
  }
  if (!scenario.hal) return entries
  const { server } = entries.find(({ name }) => name === OURS.name) as Entry
  const load = { ...scenario.load, headers: { accept: 'application/hal+json' } }
  const page = (await (await fetch(server.origin + load.path, load)).json()) as { _embedded: { items: object[] } }
  assert.equal(page._embedded.items.filter((item) => '_links' in item).length, 100)
  return [...entries, { name: AS_HAL, server, load, samples: [], p99: [] }]
}

/** Proves that a stack does the work that it is timed for. */
async function checkedResponse(stack: Stack, origin: string, { load, invalid }: Scenario): Promise<unknown> {
  const response = await fetch(origin + load.path, load)
  if (stack.validates) {
    assert.equal((await fetch(origin + invalid.path, invalid)).status, 400, `${stack.name} does not validate.`)
  }
  if (stack === OURS || stack === MOUNTED) {
    for (const name of ['x-request-id', 'vary', ...(load.method ? ['location'] : ['etag'])]) {
      assert.ok(response.headers.has(name), `The response has no ${name}.`)
    }
  }
  return [response.status, await response.json()]
}

async function saturate(entries: Entry[], { connections }: Scenario, rounds: number, seconds: number): Promise<void> {
  for (const { server, load } of entries) {
    await wrk(server.origin, load, WARM_UP_SECONDS, connections)
    await server.settle()
  }
  for (let round = 0; round < rounds; round++) {
    for (const { server, load, samples } of rotated(entries, round)) {
      const before = server.cpuTime()
      const { rate, requests } = await wrk(server.origin, load, seconds, connections)
      samples.push({ rate, cpu: ((server.cpuTime() - before) * 1e6) / requests, memory: server.memory() })
      await server.settle()
    }
  }
}

/** All get the same rate, so that their latencies compare: half of what saturates the slowest. Returns that rate. */
async function holdRate(entries: Entry[], rounds: number, seconds: number): Promise<number> {
  const rate = Math.min(...entries.map((entry) => median(ratesOf(entry)))) / 2
  for (let round = 0; round < rounds; round++) {
    for (const { server, load, p99 } of rotated(entries, round)) {
      p99.push(await p99AtRate(server.origin, load, rate, seconds))
      await server.settle()
    }
  }
  return rate
}

function ratesOf({ samples }: Entry): number[] {
  return samples.map(({ rate }) => rate)
}

/** Within each round, so that a machine whose speed drifts moves both sides alike. */
function ratios(entry: Entry, other: Entry): number[] {
  return ratesOf(entry).map((rate, round) => rate / (ratesOf(other)[round] as number))
}

function report({ title }: Scenario, entries: Entry[], fixedRate: number): Rates {
  const baseline = entries[0] as Entry
  const twoPlaces = (value: number): string => value.toFixed(2)
  const head = ['stack', 'requests/s', 'ratio', 'CPU a request, µs', 'memory, MB']
  if (fixedRate) head.push(`p99 at ${whole(fixedRate)}/s, ms`)
  const rows = entries.map((entry) => [
    entry.name,
    withRange(ratesOf(entry), whole),
    entry === baseline ? '1.00' : withRange(ratios(entry, baseline), twoPlaces),
    whole(median(entry.samples.map(({ cpu }) => cpu))),
    whole(median(entry.samples.map(({ memory }) => memory))),
    ...(fixedRate ? [entry.p99.length > 0 ? withRange(entry.p99, twoPlaces) : ''] : []),
  ])
  console.log(`\n### ${title}\n\n${table(head, rows)}`)
  const [json, hal] = [OURS.name, AS_HAL].map((wanted) => entries.find(({ name }) => name === wanted))
  if (json && hal) console.log(`\nHAL costs ${withRange(ratios(json, hal), twoPlaces)} times what JSON does.`)
  const shares = new Map(entries.map((entry) => [entry.name, median(ratios(entry, baseline))]))
  return { title, baseline: baseline.name, shares }
}
