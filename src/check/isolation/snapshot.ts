import { createHash } from 'node:crypto'
import type { Operation } from '../../contract/model.ts'
import { siblingOf } from '../../contract/operations.ts'
import { addressIn } from '../chain/addresses.ts'
import type { Instance } from '../chain/instance.ts'
import { itemsIn } from '../chain/items.ts'
import { read } from '../chain/supply.ts'
import { type Exchange, isMissing, succeeded } from '../exchange.ts'
import { readList } from '../probes/page-walk.ts'
import type { Run } from '../run.ts'
import { isTimestamp, leavesOf } from './likeness.ts'

/** All that the first user can see of an item, by place. */
export type Snapshot = Map<string, unknown>

/** The place that says whether the item is there. */
export const PRESENCE = 'present'

/** Reads the item, and what a write on it would change: its sibling GET, or else the item's entry in its list. */
export async function snapshotOf(run: Run, write: Operation, subject: Instance): Promise<Snapshot> {
  const { resource } = subject
  const snapshot: Snapshot = new Map()
  const sibling = write.path.includes('{') ? siblingOf(run.contract, write, 'GET') : undefined
  for (const get of new Set([resource?.read, sibling])) {
    const response = await read(run, get, subject, { provokes: true })
    if (!get || !response || !(succeeded(response) || isMissing(response))) continue
    snapshot.set(get === resource?.read ? PRESENCE : get.id, succeeded(response))
    if (succeeded(response)) leavesOf(contentOf(response), get.id, snapshot)
  }
  if (snapshot.has(PRESENCE) || !resource?.list) return snapshot
  const parent = subject.address.slice(0, resource.parents.length)
  const page = await readList(run, resource.list, { ...subject, address: parent })
  if (!page || !succeeded(page)) return snapshot
  const isIt = (item: unknown): boolean =>
    addressIn(run.contract, item, resource, parent)?.join() === subject.address.join()
  const entry = itemsIn(run.contract, page).find(isIt)
  return leavesOf(entry, resource.list.id, snapshot.set(PRESENCE, entry !== undefined))
}

function contentOf({ data, bytes }: Exchange): unknown {
  return data ?? createHash('sha256').update(bytes).digest('hex')
}

/** The places that differ. A time that moves on is no change by itself, and neither is a read that failed. */
export function differences(before: Snapshot, after: Snapshot): string[] {
  if (before.has(PRESENCE) !== after.has(PRESENCE)) return []
  return [...new Set([...before.keys(), ...after.keys()])].filter(
    (place) =>
      before.get(place) !== after.get(place) && !(isTimestamp(before.get(place)) && isTimestamp(after.get(place))),
  )
}
