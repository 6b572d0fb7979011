// An Open vSwitch in a temporary folder. Its dummy datapath needs neither root nor a kernel module.
import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { programPath, run } from './programs.ts'

export interface PrivateSwitch {
  /** Of its database. */
  address: string
  /** The socket for `ovs-appctl --target`, through which packets can be injected. */
  control: string
  close(): Promise<void>
}

const SWITCHES = [1, 2, 3]

/** Three switches in a line, s1 to s3. Port 1 of each is a host, h1 to h3. */
export async function startPrivateSwitch(): Promise<PrivateSwitch> {
  const [server, vswitchd] = [programPath('ovsdb-server'), programPath('ovs-vswitchd')]
  const folder = mkdtempSync(join(tmpdir(), 'ovs-'))
  const [database, control] = [join(folder, 'conf.db'), join(folder, 'switch.ctl')]
  const address = `unix:${join(folder, 'db.sock')}`
  const env = { ...process.env, OVS_RUNDIR: folder, OVS_LOGDIR: folder, OVS_DBDIR: folder, OVS_SYSCONFDIR: folder }
  const daemons: ChildProcess[] = []
  const start = (path: string, args: string[]): void => {
    daemons.push(spawn(path, [...args, '--verbose=off', '--verbose=console:err'], { env, stdio: ['ignore', 2, 2] }))
  }
  const remove = (): void => {
    for (const daemon of daemons) daemon.kill('SIGKILL')
    rmSync(folder, { recursive: true, force: true })
  }
  const close = async (): Promise<void> => {
    const running = daemons.filter(({ exitCode, signalCode }) => exitCode === null && signalCode === null)
    process.off('exit', remove)
    remove()
    await Promise.all(running.map((daemon) => once(daemon, 'exit')))
  }
  process.on('exit', remove)
  try {
    await run('ovsdb-tool', ['create', database])
    start(server, [database, `--remote=p${address}`])
    await run('ovs-vsctl', [`--db=${address}`, '--retry', '--no-wait', 'init'])
    const isolated = ['--enable-dummy=override', '--disable-system', '--disable-system-route']
    start(vswitchd, [address, `--unixctl=${control}`, ...isolated])
    await run('ovs-vsctl', [`--db=${address}`, ...SWITCHES.flatMap(commandsFor).flatMap((each) => each.split(' '))])
  } catch (error) {
    await close()
    throw error
  }
  return { address, control, close }
}

function commandsFor(number: number): string[] {
  const name = `s${number}`
  const port = (port: string, settings: string): string =>
    `-- add-port ${name} ${port} -- set interface ${port} ${settings}`
  const patch = (other: number, portNumber: number): string[] =>
    SWITCHES.includes(other)
      ? [port(`${name}-s${other}`, `type=patch options:peer=s${other}-${name} ofport_request=${portNumber}`)]
      : []
  return [
    `-- add-br ${name} -- set bridge ${name} datapath_type=dummy protocols=OpenFlow13`,
    port(`h${number}`, 'type=dummy ofport_request=1'),
    ...patch(number - 1, 2),
    ...patch(number + 1, 3),
  ]
}
