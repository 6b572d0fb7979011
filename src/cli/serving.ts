import type { Command } from 'commander'
import { SetupError } from '../contract/findings.ts'
import type { Contract } from '../contract/model.ts'
import type { Api } from '../server/api.ts'
import { type ListenOptions, portOf } from '../server/http/listen.ts'
import type { Served } from '../server/http/server.ts'
import { acceptQueueIsEmpty } from './accept-queue.ts'

export function withListenOptions(command: Command): Command {
  return command
    .option(
      '--port <number>',
      'the port to listen on; 0 picks a free port (default: the PORT environment variable, or 3000)',
      portOf,
    )
    .option('--host <address>', 'the IP address to listen on; use 0.0.0.0 in a container', '127.0.0.1')
}

export type ListenFlags = ListenOptions

export function checkOut({ out, watch }: { out?: unknown; watch?: boolean }): void {
  if (out && !watch) throw new SetupError('--out is for --watch. To write the types once, use `specbound generate`.')
}

/** One good state of the sources, ready to answer. */
export interface Version {
  api: Api & Served
  contracts: Contract[]
  /** What start-up says about it. */
  notes: string[]
}

export async function serveVersion({ api, contracts, notes }: Version, flags: ListenFlags): Promise<void> {
  closeOnSignal(api.close)
  const { origin } = await api.listen(flags).catch(async (error) => {
    await api.close()
    throw error
  })
  announce(origin, contracts, notes)
}

/** Prints where things are. It is one write, so a reader that sees the first line has them all. */
export function announce(origin: string, contracts: Contract[], notes: string[] = []): void {
  const lines = [
    ...contracts.flatMap(({ title, version, basePath }) => [
      `${title} ${version}`,
      `  API       ${origin}${basePath || '/'}`,
    ]),
    `  Docs      ${origin}/docs/`,
    `  Contract  ${origin}/openapi.json`,
    ...notes,
  ]
  console.log(lines.join('\n'))
}

/** The first signal lets requests finish. Another, a moment later, ends the process at once. */
export function closeOnSignal(close: () => Promise<void>): void {
  let since: number | undefined
  const stop = (): void => {
    // Ctrl-C reaches the process twice under npm: from the terminal, and passed on by npm.
    if (since !== undefined && Date.now() - since > 500) process.exit(1)
    if (since !== undefined) return
    since = Date.now()
    acceptQueueIsEmpty()
      .then(close)
      .then(
        () => process.exit(0),
        (error) => {
          console.error(`The shutdown failed: ${(error as Error).message}`)
          process.exit(1)
        },
      )
  }
  process.on('SIGINT', stop).on('SIGTERM', stop)
}
