import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { sql } from './database.ts'
import { freePort } from './free-port.ts'

/**
 * The URL of the same database through a PgBouncer in transaction mode. It takes its server connections in turn, so
 * that whatever relies on a session goes wrong at once.
 */
export async function pgbouncerBefore(direct, { size = 4, settings = '', cleanUp = onTestFinished } = {}) {
  const port = await freePort()
  const server = new URL(direct)
  const [user, password] = [server.username, server.password].map(decodeURIComponent)
  const folder = mkdtempSync(join(tmpdir(), 'specbound-'))
  chmodSync(folder, 0o755)
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]
* = host=${server.hostname} port=${server.port || 5432} user=${user} ${password && `password='${password}'`}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = ${size}
server_round_robin = 1
${settings}
`,
  )
  // It refuses to run as root.
  const args = ['--quiet', ...(process.getuid() === 0 ? ['--user', 'nobody'] : []), 'pgbouncer.ini']
  const child = spawn('pgbouncer', args, {
    cwd: folder,
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: 'inherit',
  })
  await once(child, 'spawn')
  const closed = once(child, 'close')
  cleanUp(async () => {
    child.kill('SIGKILL')
    await closed
    rmSync(folder, { recursive: true })
  })
  const url = Object.assign(new URL(direct), { hostname: '127.0.0.1', port: String(port) }).href
  await vi.waitFor(() => sql(url, 'SELECT 1'), { timeout: 60_000, interval: 100 })
  await Promise.all(Array.from({ length: size }, () => sql(url, 'SELECT pg_sleep(0.2)')))
  return url
}
