import { fork } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { extname } from 'node:path'
import { MIGRATIONS_CHANNEL } from '../../prisma/migration-files.ts'

const PROGRAM = new URL(`../../migrate/watch-process${extname(import.meta.url)}`, import.meta.url)

/**
 * Reports drift for each folder of migrations that the handlers apply. Another process does the work, since it would
 * hold up requests for seconds.
 */
export function reportDrift(): void {
  const watched = new Set<unknown>()
  subscribe(MIGRATIONS_CHANNEL, (folder) => {
    if (watched.has(folder)) return
    watched.add(folder)
    const execArgv = process.execArgv.filter((argument) => !argument.startsWith('--inspect'))
    const stopped = (): void =>
      console.error('The check for Prisma schema drift stopped. Run `specbound migrate --check`.')
    const child = fork(PROGRAM, [String(folder)], { execArgv, stdio: ['ignore', 'ignore', 'ignore', 'ipc'] })
    child.on('message', (message) => console.error(String(message)))
    child.on('error', stopped).on('exit', (code) => code && stopped())
    process.on('exit', () => child.kill())
  })
}
