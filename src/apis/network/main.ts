// Starts the three layers: Open vSwitch, the server that talks to it, and the gateway that clients talk to.
import { parseArgs } from 'node:util'
import { SetupError } from 'specbound'
import { createGateway } from 'specbound/gateway'
import { readBridges } from './ovs/database.ts'
import { startPrivateSwitch } from './ovs/private-switch.ts'
import { readTokens } from './tokens.ts'
import { CONTRACT, startUpstream } from './upstream.ts'

/** The outermost comes first, and is the first to be closed. */
const layers: { close(): Promise<void> }[] = []

async function start(): Promise<string[]> {
  const { port, host } = readFlags()
  const { security, made } = readTokens(process.env)
  const { address, notes } = await openSwitch(process.env.OVS_ADDRESS)
  const upstream = await startUpstream(address)
  layers.unshift(upstream)
  const gateway = await createGateway({ contract: CONTRACT, upstream: `http://unix:${upstream.socket}:/`, security })
  layers.unshift(gateway)
  const { origin } = await gateway.listen({ port, host })
  return [
    'Network monitor',
    `  API       ${origin}/`,
    `  Docs      ${origin}/docs/`,
    `  Switch    ${address}`,
    ...notes,
    ...(made.size > 0 ? ['Bearer tokens for this run'] : []),
    ...[...made].map(([role, token]) => `  ${role.padEnd(10)}${token}`),
  ]
}

function readFlags(): { port?: number; host?: string } {
  try {
    const { port, host } = parseArgs({ options: { port: { type: 'string' }, host: { type: 'string' } } }).values
    if (port === undefined) return { host }
    if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error(`"${port}" is not a port`)
    return { port: Number(port), host }
  } catch (error) {
    throw new SetupError(`${(error as Error).message}. The options are --port <number> and --host <address>.`)
  }
}

async function openSwitch(address: string | undefined): Promise<{ address: string; notes: string[] }> {
  if (!address) {
    const own = await startPrivateSwitch()
    layers.unshift(own)
    return { address: own.address, notes: [`  Control   ovs-appctl --target ${own.control}`] }
  }
  if (!/^(unix:\/.+|tcp:.+:\d+)$/.test(address)) {
    throw new SetupError('OVS_ADDRESS must be like unix:/var/run/openvswitch/db.sock or tcp:192.0.2.1:6640.')
  }
  await readBridges(address).catch((error: Error) => {
    throw new SetupError(error.message)
  })
  return { address, notes: [] }
}

let stopped: Promise<void> | undefined
function stop(code: number): Promise<void> {
  stopped ??= (async () => {
    for (const layer of layers) await layer.close()
    process.exit(code)
  })()
  return stopped
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop(0))
try {
  console.log((await start()).join('\n'))
} catch (error) {
  console.error(error instanceof SetupError ? error.message : error)
  await stop(error instanceof SetupError ? 2 : 1)
}
