// Reads the switches and their ports from OVSDB. The notation of its values is RFC 7047, 5.1.
import { dirname, join } from 'node:path'
import type { Port } from '../../../../generated/network/index.ts'
import { run } from './programs.ts'

export interface Bridge {
  name: string
  datapathId: string | undefined
  /** Where `ovs-ofctl` reaches it, if it can be reached. */
  target: string | undefined
  ports: Port[]
  /** The name of each patch port's other end, by the port's own name. */
  peers: Map<string, string>
}

type Uuid = ['uuid', string]
/** A set of one may be written as its element. */
type SetOf<Element> = Element | ['set', Element[]]

interface Tables {
  Bridge: { name: string; datapath_id: SetOf<string>; ports: SetOf<Uuid>; controller: SetOf<Uuid> }
  Port: { interfaces: SetOf<Uuid> }
  Controller: { target: string }
  Interface: {
    name: string
    type: string
    ofport: SetOf<number>
    options: ['map', [string, string][]]
    mac_in_use: SetOf<string>
    link_state: SetOf<string>
  }
}
type Rows = { [Table in keyof Tables]: Map<string, Tables[Table]> }

const COLUMNS: { [Table in keyof Tables]: (keyof Tables[Table])[] } = {
  Bridge: ['name', 'datapath_id', 'ports', 'controller'],
  Port: ['interfaces'],
  Controller: ['target'],
  Interface: ['name', 'type', 'ofport', 'options', 'mac_in_use', 'link_state'],
}

/** `address` is `unix:<path>` or `tcp:<host>:<port>`. The bridges come in the order of their names. */
export async function readBridges(address: string): Promise<Bridge[]> {
  const rows = await readRows(address)
  return [...rows.Bridge.values()]
    .map((row) => toBridge(address, row, rows))
    .sort((one, other) => one.name.localeCompare(other.name, 'en', { numeric: true }))
}

/** One transaction, so that the tables agree with each other. */
async function readRows(address: string): Promise<Rows> {
  const selects = Object.entries(COLUMNS).map(([table, columns]) => ({
    op: 'select',
    table,
    where: [],
    columns: ['_uuid', ...columns],
  }))
  const output = await run('ovsdb-client', ['query', address, JSON.stringify(['Open_vSwitch', ...selects])])
  const results: { rows: { _uuid: Uuid }[] }[] = JSON.parse(output)
  return Object.fromEntries(
    results.map(({ rows }, index) => [selects[index]?.table, new Map(rows.map((row) => [row._uuid[1], row]))]),
  )
}

function toBridge(address: string, row: Tables['Bridge'], rows: Rows): Bridge {
  const ports: Port[] = []
  const peers = new Map<string, string>()
  const interfaces = follow(row.ports, rows.Port).flatMap((port) => follow(port.interfaces, rows.Interface))
  for (const { name, type, ofport, options, mac_in_use, link_state } of interfaces) {
    const [number = -1] = elementsOf(ofport)
    // An interface that the switch could not open has no number.
    if (number < 1) continue
    const up = elementsOf(link_state).includes('up')
    ports.push({ switch: row.name, number, name, type: type || 'system', macAddress: elementsOf(mac_in_use)[0], up })
    const peer = new Map(options[1]).get('peer')
    if (type === 'patch' && peer) peers.set(name, peer)
  }
  return {
    name: row.name,
    datapathId: elementsOf(row.datapath_id)[0],
    target: targetOf(address, row.name, follow(row.controller, rows.Controller)),
    ports: ports.sort((one, other) => one.number - other.number),
    peers,
  }
}

/** A local bridge has a socket beside the database's. A remote one must listen, with a `ptcp:` controller. */
function targetOf(address: string, name: string, controllers: Tables['Controller'][]): string | undefined {
  if (address.startsWith('unix:')) return `unix:${join(dirname(address.slice('unix:'.length)), `${name}.mgmt`)}`
  const port = controllers.map(({ target }) => /^ptcp:(\d+)/.exec(target)?.[1]).find(Boolean)
  return port && address.replace(/\d+$/, port)
}

function elementsOf<Element>(set: SetOf<Element>): Element[] {
  return Array.isArray(set) && set[0] === 'set' ? (set[1] as Element[]) : [set as Element]
}

function follow<Row>(ids: SetOf<Uuid>, table: Map<string, Row>): Row[] {
  return elementsOf<Uuid>(ids).flatMap(([, id]) => table.get(id) ?? [])
}
