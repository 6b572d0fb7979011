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
  .description('test a running server against its contract')
  .argument('<contract>', "the contract's main file")
  .requiredOption('--url <base>', 'where the API is, with its base path; no other origin is called')
  .option('--write', 'also send POST, PUT, PATCH and DELETE')
  .option('-H, --header <header>', "a header for each request, such as 'Authorization: Bearer …'; repeatable", collect)
  .option('--query <name=value>', 'an API key for the query of each request; repeatable', collect)
  .option('--sign-in <name=value>', 'a field to sign in with, such as password or client_secret; repeatable', collect)
  .option('--register', 'register a new account, and sign in with it')
  .option(
    '--other-user <header>',
    "a header of a second user, who must not reach the first's records; repeatable",
    collect,
  )
  .option('--other-query <name=value>', 'as --query, for the second user', collect)
  .option('--other-sign-in <name=value>', 'as --sign-in, for the second user', collect)
  .option('--other-register', 'as --register, for the second user')
  .option('--token-url <url>', 'the OAuth 2 token endpoint; needed if it is on another origin')
  .option('--sign-in-operation <id>', 'the operation that signs in, if it is not detected')
  .option('--register-operation <id>', 'the operation that registers, if it is not detected')
  .option('--value <[operationId.]name=value>', 'send this in a parameter or field, or @file; repeatable', collect)
  .option('--only <id or tag>', 'test only these operations; * is any text; repeatable', collect)
  .option('--exclude <id or tag>', 'never call these operations; repeatable', collect)
  .option('--seed <seed>', `the same seed sends the same values (default: ${DEFAULTS.seed})`)
  .option('--require-all', 'fail if an operation could not be exercised')
  .option('--fail-on <code or level>', "make a warning a fault, or all of them with 'warning'; repeatable", collect)
  .option('--timeout <seconds>', `the wait for one answer (default: ${DEFAULTS.timeout})`, seconds)
  .option('--max-wait <seconds>', `the longest Retry-After to wait for (default: ${DEFAULTS.maxWait})`, seconds)
  .option('--json [file]', 'write the report as JSON, to standard output if no file is named')
  .option('--junit <file>', 'write the report as JUnit XML')
  .addHelpText('after', '\nIn a header or a value, {env:NAME} stands for that environment variable.')
  .action(check)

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
    console.error('Stopped. What the run made is deleted, where the API allows it.')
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
