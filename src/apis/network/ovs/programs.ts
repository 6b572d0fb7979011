// Finds and runs the programs of Open vSwitch. No shell is involved.
import { execFile } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { Problem, SetupError } from 'specbound'

const TIME_LIMIT_MS = 10_000
/** Enough for about a million flows on one switch. */
const OUTPUT_LIMIT = 256 * 1024 * 1024

export function programPath(name: string): string {
  // The daemons are in the sbin beside each bin, which an ordinary user's PATH lacks.
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  const paths = folders.flatMap((folder) => [join(folder, name), join(folder, '../sbin', name)])
  const found = paths.find((path) => existsSync(path))
  if (found) return found
  throw new SetupError(
    `The network monitor needs Open vSwitch, and ${name} is not installed.\n` +
      '  Debian, Ubuntu   sudo apt-get install openvswitch-switch\n' +
      '  Fedora           sudo dnf install openvswitch',
  )
}

/** Returns what the program prints. A failure is a 502 with the program's own message. */
export function run(name: string, args: string[], input = ''): Promise<string> {
  const options = { timeout: TIME_LIMIT_MS, maxBuffer: OUTPUT_LIMIT }
  return new Promise((resolve, reject) => {
    const child = execFile(programPath(name), args, options, (error, output, errors) => {
      if (!error) return resolve(output)
      const reason = error.killed
        ? `no response within ${TIME_LIMIT_MS / 1000} seconds`
        : errors.trim() || error.message
      reject(new Problem(502, `Open vSwitch failed: ${reason}`))
    })
    // A program that exits without reading its input is judged by its exit code.
    child.stdin?.on('error', () => {}).end(input)
  })
}
