import { isUtf8 } from 'node:buffer'
import { escapeComponent } from '../../media/write-parameter.ts'
import type { SampleFile } from '../requests/files.ts'
import type { Secrets } from './secrets.ts'
import type { Sent } from './transport.ts'

type Spellings = readonly (readonly [text: string, variable: string])[]

/** A long run of one piece, as in a value that is one past its `maxLength` or `maxItems`. */
const RUN = /(.{1,2}?)\1{79,}|(.{3,400}?)\2{19,}/

/** A larger file of the user's is named instead. */
const LARGEST_SPELLED = 100

/** One line for a POSIX shell that sends the same request. What the user gave is a variable, such as $AUTHORIZATION. */
export function curlLine(
  sent: Sent,
  { variables, spellings: secrets }: Secrets,
  files: readonly SampleFile[] = [],
): string {
  const { method, headers, body } = sent
  const pairs = variables
    .filter((each) => each.in === 'query')
    .map(({ name, value, variable }) => ({
      key: `${escapeComponent(name)}=`,
      value: escapeComponent(value),
      variable,
    }))
  const url = sent.target.split(/(?=[?&])/).map((piece, index) => {
    const pair = index > 0 ? pairs.find(({ key, value }) => piece.slice(1) === key + value) : undefined
    return pair
      ? `${quote(piece[0] + pair.key)}"$${pair.variable}"`
      : word(index ? piece : sent.origin + piece, secrets)
  })
  const words = ['curl', method === 'HEAD' ? '-I' : '-i']
  if (/[[\]{}]/.test(sent.origin + sent.target)) words.push('-g')
  if (method !== 'HEAD' && method !== (body ? 'POST' : 'GET')) words.push('-X', method)
  words.push(url.reduce(join))
  for (const [name, value] of Object.entries(headers)) {
    const given = variables.find((each) => each.in === 'header' && each.name === name && each.value === value)
    if (given) words.push('-H', `"${name.replace(/[$`]/g, '\\$&')}: $${given.variable}"`)
    else if (name !== 'accept' || value !== '*/*') words.push('-H', word(`${name}: ${value}`, secrets))
  }
  if (!body) return words.join(' ')
  const file = files.find(({ bytes }) => bytes.length > LARGEST_SPELLED && body.indexOf(bytes) >= 0)
  if (file) {
    const start = body.indexOf(file.bytes)
    const [before, after] = [body.subarray(0, start), body.subarray(start + file.bytes.length)].map((part) =>
      printed(part, secrets),
    )
    return `{ ${before}; cat -- ${quote(file.name)}; ${after}; } | ${words.join(' ')} --data-binary @-`
  }
  const text = body.toString()
  if (isUtf8(body) && !/\p{Cc}/u.test(text)) return [...words, '--data-raw', word(text, secrets)].join(' ')
  return `${printed(body, secrets)} | ${words.join(' ')} --data-binary @-`
}

function quote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`
}

/** Two quoted words as one, without the empty quotes between them. */
function join(left: string, right: string): string {
  const touches = left.endsWith("'") && !left.endsWith("\\'") && right.startsWith("'")
  return touches ? left.slice(0, -1) + right.slice(1) : left + right
}

/** Text as one word of the shell, with variables for its secrets and a loop for its long runs. */
function word(text: string, secrets: Spellings): string {
  const around = (start: number, length: number, middle: string): string =>
    [text.slice(0, start), text.slice(start + length)].map((part) => part && word(part, secrets)).join(middle)
  const secret = secrets.find(([each]) => text.includes(each))
  if (secret) return around(text.indexOf(secret[0]), secret[0].length, `"$${secret[1]}"`)
  const run = RUN.exec(text)
  if (!run) return quote(text)
  const piece = (run[1] ?? run[2]) as string
  const format = quote(`%.0s${piece.replace(/[%\\]/g, '$&$&')}`)
  return around(run.index, run[0].length, `"$(printf ${format} $(seq ${run[0].length / piece.length}))"`)
}

/** A command that writes any bytes. */
function printed(body: Buffer, secrets: Spellings): string {
  const spell = (bytes: Buffer): string =>
    bytes
      .toString('latin1')
      .replace(/[%\\]/g, '$&$&')
      .replaceAll('\r\n', '\\r\\n')
      .replace(/[^ -~]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`)
  const spelled = secrets.map(([text, variable]) => [spell(Buffer.from(text)), variable] as const)
  return `printf -- ${word(spell(body), spelled)}`
}
