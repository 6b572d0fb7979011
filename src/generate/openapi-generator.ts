import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import {
  copyFileSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { createRequire } from 'node:module'
import { homedir, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { SetupError, suggest } from '../contract/findings.ts'
import { asObject, asText, type JsonObject } from '../contract/json.ts'
import type { Contract } from '../contract/model.ts'
import { downgrade, withUnmixedForms } from '../contract/publish/downgrade.ts'
import { decodeText } from '../contract/text-decoding.ts'

/** The newest release that the installed wrapper lists. It is fixed, so that one contract always gives one client. */
export const DEFAULT_VERSION = '7.23.0'

const METHODS_OF_3_0 = /^(GET|PUT|POST|DELETE|OPTIONS|HEAD|PATCH|TRACE)$/
const DAMAGED = /corrupt jarfile/i

export interface GeneratorOptions {
  /** The name of one of OpenAPI Generator's generators. */
  lang: string
  out: string
  version?: string
  /** Runs this jar, and downloads none. */
  jar?: string
  /** The generator's "additional properties". */
  properties?: Record<string, string>
  /** Told what the client will lack, and when the slow part starts. */
  notify?: (notice: string) => void
}

/** Writes a client with OpenAPI Generator, through its npm wrapper, which fetches the jar at first use. */
export async function runOpenApiGenerator(contract: Contract, options: GeneratorOptions): Promise<void> {
  const { lang, out, jar, properties } = options
  // The wrapper hands its arguments to a shell. Only this name goes that way; the rest goes in files.
  if (!/^[a-z][a-z\d-]*$/.test(lang)) throw new SetupError(`"${lang}" is not a language. Try typescript, python or go.`)
  const settings = wrapperSettings(options)
  checkFolder(out)
  checkJava()
  const unsaid = contract.operations.filter(({ method }) => !METHODS_OF_3_0.test(method)).map(({ id }) => id)
  if (unsaid.length > 0) options.notify?.(`Left out, since OpenAPI 3.0 lacks their methods: ${unsaid.join(', ')}.`)
  const stored = jar ? undefined : join(String(settings.storageDir), `${settings.version}.jar`)
  const downloads = stored !== undefined && !existsSync(stored)
  options.notify?.(downloads ? `Downloading OpenAPI Generator ${settings.version}.` : 'Running OpenAPI Generator.')
  const work = mkdtempSync(join(tmpdir(), 'specbound-sdk-'))
  const save = (name: string, value: unknown): void => writeFileSync(join(work, name), JSON.stringify(value))
  try {
    if (jar) copyFileSync(jar, join(work, 'given.jar'))
    save('openapitools.json', { 'generator-cli': settings })
    save('openapi.json', withUnmixedForms(downgrade(contract)))
    const additionalProperties = { hideGenerationTimestamp: true, ...properties }
    save('config.json', { outputDir: resolve(out), additionalProperties })
    const { failed, log } = await runWrapper(work, ['generate', '-g', lang, '-i', 'openapi.json', '-c', 'config.json'])
    // A bad download would otherwise fail every later run.
    if (downloads && DAMAGED.test(log)) rmSync(stored, { force: true })
    if (failed) throw new SetupError(explain(log, lang, settings, jar ?? stored))
  } finally {
    rmSync(work, { recursive: true, force: true })
  }
}

function wrapperSettings({ jar, version }: GeneratorOptions): JsonObject {
  if (jar) {
    if (statSync(jar, { throwIfNoEntry: false })?.isFile()) return { version: 'given', storageDir: '.' }
    throw new SetupError(`There is no jar at ${resolve(jar)}. Check the path, or leave it out to download one.`)
  }
  const project = projectSettings()
  const chosen = version ?? asText(project.version) ?? DEFAULT_VERSION
  if (!/^\d[\w.-]*$/.test(chosen))
    throw new SetupError(`"${chosen}" is not a version. Give one like ${DEFAULT_VERSION}.`)
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'specbound', 'openapi-generator')
  const storageDir = resolve(asText(project.storageDir)?.replace(/^~/, homedir()) ?? cache)
  return { version: chosen, storageDir, repository: project.repository }
}

/** A project that uses the wrapper itself has pinned its version there, and perhaps named a mirror. */
function projectSettings(): JsonObject {
  if (!existsSync('openapitools.json')) return {}
  try {
    return asObject(asObject(JSON.parse(decodeText(readFileSync('openapitools.json'))))['generator-cli'])
  } catch (error) {
    throw new SetupError(`openapitools.json cannot be read: ${(error as Error).message}`)
  }
}

/** A generator replaces files with common names, such as README.md. */
function checkFolder(out: string): void {
  if (!existsSync(out) || existsSync(join(out, '.openapi-generator'))) return
  const isOwn = (name: string): boolean => !['.git', '.gitkeep', '.openapi-generator-ignore'].includes(name)
  if (statSync(out).isDirectory() && !readdirSync(out).some(isOwn)) return
  throw new SetupError(`${out} holds files that could be replaced. Choose a new or empty folder with --out.`)
}

function checkJava(): void {
  if (spawnSync('java', ['-version'], { stdio: 'ignore' }).status === 0) return
  throw new SetupError(
    'This language needs Java 11 or later, and there is no working `java` on the PATH. ' +
      'Install a Java runtime (https://adoptium.net), or use --lang typescript, which needs none.',
  )
}

async function runWrapper(cwd: string, args: string[]): Promise<{ failed: boolean; log: string }> {
  const wrapper = createRequire(import.meta.url).resolve('@openapitools/openapi-generator-cli/main.js')
  // The contract has been checked already, and more leniently than the generator would.
  const child = spawn(process.execPath, [wrapper, ...args, '--skip-validate-spec'], {
    cwd,
    env: { ...process.env, PWD: cwd },
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const chunks: Buffer[] = []
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk))
  const [code] = await once(child, 'close')
  const lines = stripVTControlCharacters(Buffer.concat(chunks).toString()).split('\n')
  // When the wrapper crashes, Node prints its source, which is one line with every message in it.
  return { failed: code !== 0, log: lines.filter((line) => line.length < 5000).join('\n') }
}

function explain(log: string, lang: string, { version }: JsonObject, jar: string | undefined): string {
  const download = log.match(/Download failed, because of: "(.*)"/)
  if (download) {
    return (
      `OpenAPI Generator ${version} could not be downloaded (${download[1] || 'no connection'}). ` +
      'Check the version and the network. To work offline, fetch org.openapitools:openapi-generator-cli from Maven ' +
      `Central elsewhere and pass --generator-jar <file>, or save it as ${jar}.`
    )
  }
  const available = log
    .match(/Can't load config class.*\sAvailable:\s+((?:[a-z][\w-]*\s)+)/)?.[1]
    ?.trim()
    .split(/\s+/)
  if (available) {
    const names = ['typescript', ...available.filter((name) => name !== 'typescript')]
    return `There is no generator "${lang}". ${suggest(lang, names)}The choices are: ${names.join(', ')}.`
  }
  if (log.includes('UnsupportedClassVersionError')) {
    return 'This Java is too old for the generator. Install Java 11 or later, or pass an older --generator-version.'
  }
  if (DAMAGED.test(log)) return `${jar} is not the jar of openapi-generator-cli, or it is damaged. Fetch it again.`
  const lines = log.split('\n').filter((line) => line.trim() && !/^\s+at |\bINFO\b/.test(line))
  return `OpenAPI Generator failed:\n${lines.slice(-20).join('\n')}`
}
