import { File } from 'node:buffer'
import { readFile, stat } from 'node:fs/promises'
import { homedir } from 'node:os'
import { basename } from 'node:path'
import { lookup } from 'mime-types'
import { asList, asObject, asText, isObject, type JsonObject } from '../contract/json.ts'
import { decodeText } from '../contract/text-decoding.ts'
import { ExactNumber, writeJson } from '../media/json.ts'
import { parseExactly } from './exact-json.ts'
import { BrowseError } from './http.ts'
import type { Terminal } from './terminal.ts'

/** The user has left a form, and nothing is sent. */
export class Abandoned extends Error {}

const LARGEST_FILE = 1024 * 1024 * 1024
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/

/** Asks until the answer fits a property of HAL-FORMS. An empty answer gives `shown`, the value in brackets. */
export async function askProperty(terminal: Terminal, property: JsonObject, shown: unknown): Promise<unknown> {
  const isFile = property.type === 'file'
  const files: File[] = []
  for (;;) {
    const prompt = files.length > 0 ? '  another file, or Enter: ' : promptOf(property, shown)
    const line = await terminal.ask(prompt, property.type === 'password')
    if (line === undefined || line.trim() === ':cancel') throw new Abandoned()
    try {
      if (line === '' && files.length > 0) return files
      if (line === '' && shown === undefined && property.required === true) throw new BrowseError('This is required.')
      if (line === '') return shown
      if (!isFile) return await valueFrom(line, property)
      files.push(await fileAt(line))
      if (property.multiple !== true) return files[0]
    } catch (error) {
      if (!(error instanceof BrowseError)) throw error
      terminal.complain(`  ${error.message}`)
    }
  }
}

function promptOf(property: JsonObject, shown: unknown): string {
  const { name, prompt, type, required, placeholder } = property
  const choices = optionsOf(property).map(String).join(' | ')
  const kind = { file: 'path of a file', checkbox: 'yes | no', date: 'YYYY-MM-DD', number: 'number' }[String(type)]
  const example = asText(placeholder) && `e.g. ${placeholder}`
  const notes = [
    choices && `${choices}${isMany(property) ? ', with commas between' : ''}`,
    !choices && (example || kind),
  ]
  const all = [...notes, required !== true && shown === undefined && 'optional'].filter(
    (note) => note && typeof note === 'string',
  )
  const kept = [shown].flat().every((each) => each instanceof File)
    ? [shown]
        .flat()
        .map((file) => (file as File).name)
        .join(', ')
    : undefined
  const value =
    type === 'password' ? '…' : kept || (typeof shown === 'string' ? shown.replace(/\s+/g, ' ') : writeJson(shown))
  const brief = shown === undefined || value === '' ? '' : ` [${value.length > 60 ? `${value.slice(0, 59)}…` : value}]`
  return `  ${asText(prompt) ?? name}${all.length > 0 ? ` (${all.join('; ')})` : ''}${brief}: `
}

/** The choices are plain values, or objects with a prompt and a value (HAL-FORMS, 3.4). */
export function optionsOf({ options }: JsonObject): unknown[] {
  const { inline, valueField } = asObject(options)
  return asList(inline).map((option) => (isObject(option) ? option[asText(valueField) ?? 'value'] : option))
}

/** The value that a form starts with. HAL-FORMS gives it as text, and the property says what that stands for. */
export function proposedValue(property: JsonObject): unknown {
  const { type, value, json } = property
  // A server does not get to propose a file.
  if (type === 'file') return undefined
  const selected = asList(asObject(property.options).selectedValues)
  if (selected.length > 0) return isMany(property) ? selected : selected[0]
  if (typeof value !== 'string') return value ?? undefined
  const options = optionsOf(property)
  if (options.length > 0) return options.find((option) => String(option) === value) ?? value
  if (type === 'checkbox' && /^(true|false)$/.test(value)) return value === 'true'
  const isNumeric = type === 'number' || type === 'range'
  if (isNumeric && NUMBER.test(value)) return new ExactNumber(value)
  if (value === '' && (isNumeric || type === 'checkbox' || json === true)) return undefined
  return json === true ? (parseExactly(value) ?? value) : value
}

function isMany({ options }: JsonObject): boolean {
  return asObject(options).maxItems !== 1
}

async function valueFrom(line: string, property: JsonObject): Promise<unknown> {
  const { type } = property
  if (type === 'password') return line
  if (line.trim() === ':clear') return null
  const path = line.match(/^:file\s+(.+)/)?.[1]
  const text = path ? decodeText(new Uint8Array(await (await fileAt(path)).arrayBuffer())) : line.replace(/^::/, ':')
  const bare = text.trim()
  const options = optionsOf(property)
  if (options.length > 0) {
    const chosen = (isMany(property) ? bare.split(/\s*,\s*/) : [bare]).map((word) =>
      options.find((option) => String(option) === word),
    )
    if (chosen.includes(undefined)) throw new BrowseError(`Choose from: ${options.join(', ')}.`)
    return isMany(property) ? chosen : chosen[0]
  }
  if (type === 'number' || type === 'range') {
    if (!NUMBER.test(bare)) throw new BrowseError('Type a number, such as 12 or 0.5.')
    return new ExactNumber(bare)
  }
  if (type === 'checkbox') {
    if (!/^(y|yes|true|n|no|false)$/i.test(bare)) throw new BrowseError('Type yes or no.')
    return /^[yt]/i.test(bare)
  }
  if (property.json !== true) return text
  const value = parseExactly(bare)
  if (value === undefined)
    throw new BrowseError('Type JSON on one line, or name a file that holds it with :file <path>.')
  return value
}

/** A path as a shell or a file manager writes it: perhaps in quotes, perhaps from the home folder. */
export function pathFrom(typed: string): string {
  return typed
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .replace(/^~(?=[/\\])/, () => homedir())
}

async function fileAt(typed: string): Promise<File> {
  const path = pathFrom(typed)
  try {
    const found = await stat(path)
    if (!found.isFile()) throw new Error('it is not a file')
    if (found.size > LARGEST_FILE) throw new Error('it is larger than 1 GiB')
    return new File([await readFile(path)], basename(path), { type: lookup(path) || 'application/octet-stream' })
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    throw new BrowseError(`Cannot read ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}.`)
  }
}
