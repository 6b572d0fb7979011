import { writeFile } from 'node:fs/promises'
import { unescape as percentDecoded } from 'node:querystring'
import type { Readable, Writable } from 'node:stream'
import { SetupError } from '../contract/findings.ts'
import { Credentials } from './credentials.ts'
import { BrowseError } from './http.ts'
import { Navigator, Refused } from './navigator.ts'
import { type Choice, menuOf, type Page, type Resource } from './page.ts'
import { Abandoned, pathFrom } from './questions.ts'
import { screenOf } from './screen.ts'
import { Terminal } from './terminal.ts'

export interface BrowseOptions {
  /** For the bookmark's origin alone. */
  headers?: Headers
  /** In seconds: how long to wait for a server that is restarting. */
  wait: number
  input: Readable
  output: Writable
}

const HELP = [
  'A number or a name   follow that link, or fill in that form',
  'back, b              the page before',
  'reload, r            this page as it is now',
  'home, h              the bookmark',
  'auth                 enter a token, key or password',
  'save <file>          keep the body of this page',
  'quit, q',
  'In a form: Enter takes the value in brackets. Also :file <path>, :clear and :cancel.',
]

/** Walks an API until `quit` or the end of the input. Gives the exit code: at the input's end, 1 if the last step failed. */
export async function browse(address: string, options: BrowseOptions): Promise<number> {
  const { bookmark, credentials } = readBookmark(address, options.headers ?? new Headers())
  const terminal = new Terminal(options.input, options.output)
  const navigator = new Navigator(bookmark, credentials, terminal, options.wait)

  async function step(work: () => Promise<unknown>): Promise<boolean> {
    try {
      const shows = (await work()) !== false
      if (shows && navigator.page) terminal.print(...screenOf(navigator.page, bookmark.origin, terminal.width))
      return true
    } catch (error) {
      terminal.complain(...complaintOf(error, navigator))
      return false
    }
  }

  /** Gives false where the page need not be shown again. */
  async function obey(line: string): Promise<unknown> {
    const { page } = navigator
    if (line === 'back' || line === 'b') return navigator.back()
    const picked = page && pick(page, line)
    if (picked) return 'rel' in picked ? navigator.follow(picked) : navigator.open(picked)
    if (line === 'reload' || line === 'r') return navigator.reload()
    if (line === 'home' || line === 'h') return navigator.home()
    if (line === 'auth') {
      if (!(await credentials.ask(terminal, navigator.challenge))) throw new Abandoned()
      return navigator.reload()
    }
    if (line === 'help' || line === '?') terminal.print(...HELP)
    else if (page && /^save\s/.test(line)) terminal.print(await save(page, pathFrom(line.slice(5))))
    else throw new BrowseError(`There is no "${line}" here. Type a number or a name from the menu, or help.`)
    return false
  }

  try {
    let succeeded = await step(() => navigator.home())
    if (!succeeded && navigator.challenge === undefined) return 1
    terminal.print([{ text: 'Type a number or a name, or back, quit, help.', style: 'dim' }])
    for (;;) {
      const line = (await terminal.ask('> '))?.trim()
      if (line === undefined) return succeeded || terminal.interactive ? 0 : 1
      if (line === 'quit' || line === 'q') return 0
      if (line !== '') succeeded = await step(() => obey(line))
    }
  } finally {
    terminal.close()
  }
}

function readBookmark(address: string, headers: Headers): { bookmark: URL; credentials: Credentials } {
  const whole = /^[\w.-]+:\d+(\/|$)/.test(address) ? `http://${address}` : address
  if (!/^https?:\/\//i.test(whole) || !URL.canParse(whole))
    throw new SetupError(`"${address}" is not the address of an API. Write it like http://127.0.0.1:3000/api/v1.`)
  const bookmark = new URL(whole)
  const credentials = new Credentials(bookmark.origin, headers)
  if (bookmark.username) credentials.setBasic(percentDecoded(bookmark.username), percentDecoded(bookmark.password))
  return { bookmark: Object.assign(bookmark, { username: '', password: '' }), credentials }
}

function pick(page: Page, line: string): Choice | Resource | undefined {
  if (/^\d+$/.test(line)) return menuOf(page)[Number(line) - 1]
  const { choices } = page
  return choices.find(({ rel }) => rel === line) ?? choices.find(({ rel }) => rel.toLowerCase() === line.toLowerCase())
}

async function save({ answer }: Page, path: string): Promise<string> {
  try {
    await writeFile(path, answer.bytes, { flag: 'wx' })
    return `Saved ${answer.bytes.length} bytes in ${path}.`
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    throw new BrowseError(
      code === 'EEXIST' ? `${path} exists already. Name a new file.` : `Cannot write ${path}: ${message}.`,
    )
  }
}

function complaintOf(error: unknown, { challenge }: Navigator): string[] {
  if (error instanceof Abandoned) return ['Nothing was sent.']
  if (error instanceof Refused) {
    const advice = { 401: challenge && 'Type auth to enter credentials.', 412: 'Type reload to see it as it is now.' }[
      error.status
    ]
    return advice ? [...error.lines, advice] : error.lines
  }
  // Whatever else a server's answer has caused is shown the same way, since a stack trace would not be escaped.
  return [error instanceof Error ? error.message : String(error)]
}
