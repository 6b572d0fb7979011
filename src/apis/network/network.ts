// What the two groups of handlers share.
import { createHash } from 'node:crypto'
import { Problem } from 'specbound'
import { type Bridge, readBridges } from './ovs/database.ts'

export async function findBridge(address: string, name: string): Promise<Bridge> {
  return bridgeNamed(await readBridges(address), name)
}

export function bridgeNamed(bridges: Bridge[], name: string): Bridge {
  const bridge = bridges.find((each) => each.name === name)
  return found(bridge, 'switch')
}

export function found<Item>(item: Item | undefined, kind: string): Item {
  if (item === undefined) throw new Problem(404, `There is no such ${kind}.`)
  return item
}

/** Open vSwitch gives flows and links no id, so one is derived from what identifies them. */
export function idOf(...identity: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 16)
}

export function pageOf<Item>(
  all: Item[],
  { offset, limit }: { offset: number; limit: number },
): { status: 200; body: { items: Item[]; total: number } } {
  return { status: 200, body: { items: all.slice(offset, offset + limit), total: all.length } }
}
