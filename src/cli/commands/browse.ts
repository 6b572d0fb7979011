import { Command, InvalidArgumentError } from 'commander'
import { browse } from '../../browse/browse.ts'
import { SetupError } from '../../contract/findings.ts'
import { collect } from '../flags.ts'
import { addHelpDetails } from '../help.ts'

interface Flags {
  header?: string[]
  wait: number
}

export const command: Command = new Command('browse')
  .description('explore a hypermedia API in the terminal by following its links and forms')
  .argument('<url>', "the URL to start from: the API's root or any of its resources")
  .option(
    '-H, --header <header>',
    "a request header, such as 'Authorization: Bearer …', which is sent only to the origin of the start URL (repeatable)",
    collect,
  )
  .option('--wait <seconds>', 'how long to keep retrying while the server restarts', readWait, 15)
  .action(async (url: string, { header = [], wait }: Flags) => {
    // A reader such as `head` may leave before the walk ends.
    process.stdout.on('error', ({ code }) => process.exit(code === 'EPIPE' ? 0 : 1))
    process.exitCode = await browse(url, {
      headers: readHeaders(header),
      wait,
      input: process.stdin,
      output: process.stdout,
    })
    process.stdin.destroy()
  })

addHelpDetails(command, {
  example: 'specbound browse http://127.0.0.1:3000/api',
  exitCodes: {
    0: 'The session ended normally.',
    1: 'The start URL could not be loaded, or the last step of piped input failed.',
  },
  page: 'browsing.md',
})

function readHeaders(lines: string[]): Headers {
  try {
    return new Headers(lines.map((line) => line.split(/:(.*)/s, 2)))
  } catch {
    // The fault is not quoted, since it may hold a secret.
    throw new SetupError("Write each -H as 'Name: value'.")
  }
}

function readWait(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a number of seconds, or 0 not to wait.')
}
