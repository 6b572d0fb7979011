import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { styleText } from 'node:util'
import { Command, InvalidArgumentError } from 'commander'
import { lookup } from 'mime-types'
import { junitReport } from '../../check/output/junit.ts'
import { textReport } from '../../check/output/text.ts'
import { DEFAULTS, type RunOptions } from '../../check/settings.ts'
import { runSuite } from '../../check/suite.ts'
import { SetupError } from '../../contract/findings.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { collect } from '../flags.ts'
import { addHelpDetails } from '../help.ts'

type Flags = ContractFlags &
  Pick<RunOptions, 'url' | 'write' | 'only' | 'exclude' | 'seed' | 'requireAll' | 'timeout' | 'maxWait'> &
  Pick<RunOptions, 'register' | 'tokenUrl' | 'signInOperation' | 'registerOperation' | 'failOn'> & {
    header?: string[]
    query?: string[]
    signIn?: string[]
    otherUser?: string[]
    otherQuery?: string[]
    otherSignIn?: string[]
    otherRegister?: boolean
    value?: string[]
    json?: string | true
    junit?: string
  }

const EXIT_INTERRUPTED = 130
const LARGEST_FILE = 32 * 1024 * 1024
const CLEAR_LINE = '\r\x1b[K'

export const command: Command = withContractOptions(new Command('check'))
  .description('run contract tests against a running server')
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .requiredOption(
    '--url <base>',
    "the API's base URL, including its base path; it replaces the server URL in the contract",
  )
  .option('--write', 'also test POST, PUT, PATCH and DELETE, which change data on the server')
  .option(
    '-H, --header <header>',
    "a header to send with every request, such as 'Authorization: Bearer …' (repeatable)",
    collect,
  )
  .option(
    '--query <name=value>',
    'a query parameter to send with every request, such as an API key (repeatable)',
    collect,
  )
  .option(
    '--sign-in <name=value>',
    'a field of the sign-in request, such as password or client_secret (repeatable)',
    collect,
  )
  .option('--register', 'register a new account and sign in with it; requires --write')
  .option(
    '--other-user <header>',
    "a header that authenticates a second user, to test that this user cannot access the first user's records; requires --write (repeatable)",
    collect,
  )
  .option('--other-query <name=value>', 'the same as --query, for the second user (repeatable)', collect)
  .option('--other-sign-in <name=value>', 'the same as --sign-in, for the second user (repeatable)', collect)
  .option('--other-register', 'the same as --register, for the second user')
  .option('--token-url <url>', 'the OAuth 2 token endpoint; required if it is on a different origin than --url')
  .option('--sign-in-operation <id>', 'the operationId of the sign-in operation (default: detected from the contract)')
  .option(
    '--register-operation <id>',
    'the operationId of the registration operation (default: detected from the contract)',
  )
  .option(
    '--value <[operationId.]name=value>',
    'a value to send in a parameter or body field instead of a generated one; @path uploads a file (repeatable)',
    collect,
  )
  .option(
    '--only <id or tag>',
    'test only the operations with this operationId or tag; * is a wildcard (repeatable)',
    collect,
  )
  .option(
    '--exclude <id or tag>',
    'never call the operations with this operationId or tag; * is a wildcard (repeatable)',
    collect,
  )
  .option('--seed <seed>', `the random seed; the same seed generates the same test data (default: ${DEFAULTS.seed})`)
  .option('--require-all', 'fail if any operation could not be tested')
  .option(
    '--fail-on <code or level>',
    "treat the warning with this code as a failure; 'warning' does so for all warnings (repeatable)",
    collect,
  )
  .option('--timeout <seconds>', `how long to wait for each response (default: ${DEFAULTS.timeout})`, seconds)
  .option(
    '--max-wait <seconds>',
    `the longest Retry-After delay to wait for after a 429 (default: ${DEFAULTS.maxWait})`,
    seconds,
  )
  .option('--json [file]', 'write the report as JSON to this file, or to standard output if no file is given')
  .option('--junit <file>', 'write the report as JUnit XML to this file')
  .action(check)

addHelpDetails(command, {
  example: 'specbound check openapi.yaml --url http://127.0.0.1:3000/api --write',
  note: 'In a header or a value, {env:NAME} is replaced with that environment variable.',
  exitCodes: {
    0: 'The tests passed.',
    1: 'A test failed, or --require-all is set and an operation could not be tested.',
    2: 'The tests could not run, for example because the server is unreachable.',
    130: 'The run was interrupted with Ctrl-C.',
  },
  page: 'check.md',
})

async function check(path: string, flags: Flags): Promise<void> {
  const { header, query, signIn, otherUser, otherQuery, otherSignIn, otherRegister, value, json, junit, ...options } =
    flags
  const given = {
    headers: pairs(header, ':', "Write each -H as 'Name: value'."),
    query: pairs(query, '=', 'Write each --query as name=value.'),
    signIn: pairs(signIn, '=', 'Write each --sign-in as name=value.'),
    otherUser:
      (otherUser ?? otherQuery ?? otherSignIn ?? otherRegister)
        ? {
            headers: pairs(otherUser, ':', "Write each --other-user as 'Name: value'."),
            query: pairs(otherQuery, '=', 'Write each --other-query as name=value.'),
            signIn: pairs(otherSignIn, '=', 'Write each --other-sign-in as name=value.'),
            register: otherRegister,
          }
        : undefined,
    values: Object.fromEntries(
      Object.entries(pairs(value, '=', 'Write each --value as name=value.', String)).map(([key, text]) => [
        key,
        readValue(text),
      ]),
    ),
  }
  const contract = await openContract(path, flags)
  const interrupt = new AbortController()
  // A second signal finds no listener, and ends the process at once.
  process.once('SIGINT', () => interrupt.abort())
  const onProgress = process.stderr.isTTY ? showProgress : undefined
  try {
    const report = await runSuite(contract, { ...options, ...given, signal: interrupt.signal, onProgress }).finally(
      () => {
        if (onProgress) process.stderr.write(CLEAR_LINE)
      },
    )
    const asJson = `${JSON.stringify(report, null, 2)}\n`
    const coloured = process.stdout.isTTY && process.stdout.hasColors()
    process.stdout.write(json === true ? asJson : textReport(report, coloured ? styleText : undefined))
    process.exitCode = report.ok ? 0 : 1
    if (typeof json === 'string') save(json, asJson)
    if (junit) save(junit, junitReport(report))
  } catch (error) {
    if (error !== interrupt.signal.reason) throw error
    console.error('Stopped. Records that the run created are deleted, where the API allows it.')
    process.exitCode = EXIT_INTERRUPTED
  }
}

const showProgress: RunOptions['onProgress'] = ({ done, total, operation, requests, faults }) => {
  const line = `${Math.floor((100 * done) / total)}%  requests: ${requests}  faults: ${faults}  ${operation}`
  process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1))
}

/** Commander would quote a bad argument in its error, and these may be secrets. */
function pairs(
  texts: string[] = [],
  separator: string,
  remedy: string,
  expand = withEnvironment,
): Record<string, string> {
  const found = new Map<string, string>()
  for (const text of texts) {
    const at = text.indexOf(separator)
    if (at < 1) throw new SetupError(remedy)
    const [name, value] = [text.slice(0, at).trim(), expand(text.slice(at + 1))]
    const earlier = /^cookie$/i.test(name) ? found.get(name) : undefined
    found.set(name, earlier ? `${earlier};${value}` : value)
  }
  return Object.fromEntries(found)
}

/** A secret that is read here is in neither the list of processes nor the log of a CI job. */
function withEnvironment(text: string): string {
  return text.replace(/\{env:(\w+)\}/g, (_, name: string) => {
    const value = process.env[name]
    if (typeof value === 'string' && value) return value
    throw new SetupError(`The environment variable ${name} is empty or not set.`)
  })
}

/** `@path` is a file to upload, and `@@` stands for a leading `@`. */
function readValue(text: string): unknown {
  if (!/^@(?!@)/.test(text)) return withEnvironment(text.replace(/^@/, ''))
  const path = text.slice(1)
  try {
    if (statSync(path).size > LARGEST_FILE) throw Object.assign(new Error(), { code: 'it is over 32 MiB' })
    return { name: basename(path), type: lookup(path) || undefined, bytes: readFileSync(path) }
  } catch (error) {
    throw new SetupError(`${path} cannot be sent (${(error as NodeJS.ErrnoException).code}).`)
  }
}

function seconds(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Give a number of seconds.')
  return Number(text)
}

function save(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, text)
  } catch (error) {
    throw new SetupError(`The report cannot be written to ${file} (${(error as NodeJS.ErrnoException).code}).`)
  }
}
