import type { Handlers, Link, Port, Switch } from '../../../generated/network/index.ts'
import { bridgeNamed, findBridge, found, idOf, pageOf } from './network.ts'
import { type Bridge, readBridges } from './ovs/database.ts'
import { readStatistics } from './ovs/openflow.ts'

export function topologyHandlers(address: string): Omit<Handlers, `${string}Flow${string}`> {
  return {
    getBookmark: () => ({ status: 200, body: { title: 'Network monitor' } }),

    async getTopology() {
      const bridges = await readBridges(address)
      return { status: 200, body: { switches: bridges.map(toSwitch), links: linksOf(bridges) } }
    },

    listSwitches: async ({ query }) => pageOf((await readBridges(address)).map(toSwitch), query),
    getSwitch: async ({ params }) => ({ status: 200, body: toSwitch(await findBridge(address, params.switch)) }),

    listPorts: async ({ params, query }) => pageOf((await findBridge(address, params.switch)).ports, query),
    getPort: async ({ params }) => ({
      status: 200,
      body: portOf(await findBridge(address, params.switch), params.number),
    }),

    async getPortStatistics({ params }) {
      const bridge = await findBridge(address, params.switch)
      return { status: 200, body: await readStatistics(bridge, portOf(bridge, params.number).number) }
    },

    listLinks: async ({ query }) => pageOf(linksOf(await readBridges(address)), query),

    async listSwitchLinks({ params, query }) {
      const bridges = await readBridges(address)
      const { name } = bridgeNamed(bridges, params.switch)
      const own = linksOf(bridges).filter(({ source, target }) => source.switch === name || target.switch === name)
      return pageOf(own, query)
    },

    async getLink({ params }) {
      const link = linksOf(await readBridges(address)).find(({ id }) => id === params.id)
      return { status: 200, body: found(link, 'link') }
    },
  }
}

function toSwitch({ name, datapathId, ports }: Bridge): Switch {
  return { name, datapathId, ports }
}

function portOf({ ports }: Bridge, number: number): Port {
  const port = ports.find((each) => each.number === number)
  return found(port, 'port')
}

function linksOf(bridges: Bridge[]): Link[] {
  const peers = new Map(bridges.flatMap((bridge) => [...bridge.peers]))
  const earlier = new Map<string | undefined, Port>()
  const links: Link[] = []
  for (const port of bridges.flatMap(({ ports }) => ports)) {
    const other = earlier.get(peers.get(port.name))
    earlier.set(port.name, port)
    if (!other || peers.get(other.name) !== port.name) continue
    links.push({
      id: idOf(other.name, port.name),
      source: { switch: other.switch, port: other.number },
      target: { switch: port.switch, port: port.number },
    })
  }
  return links
}
