import { randomUUID } from 'node:crypto'
import type { Credentials } from './credentials.ts'
import { askAddress, askRequest } from './forms.ts'
import { BrowseError, type Request, resolve, send } from './http.ts'
import { type Choice, type Page, type Resource, readPage } from './page.ts'
import { Abandoned, askProperty } from './questions.ts'
import { problemOf } from './screen.ts'
import type { Terminal } from './terminal.ts'

/** The server has answered with an error status. */
export class Refused extends Error {
  readonly status: number
  readonly lines: string[]

  constructor(page: Page) {
    super(`The server responded with ${page.answer.status}.`)
    this.status = page.answer.status
    this.lines = problemOf(page)
  }
}

const MOST_REMEMBERED = 200
const CHANGES = ['PUT', 'PATCH', 'DELETE']

/** Holds all of the application's state: the pages so far. A step that fails leaves them as they were. */
export class Navigator {
  /** The last `WWW-Authenticate` from the bookmark's origin. */
  challenge: string | undefined
  readonly #bookmark: URL
  readonly #credentials: Credentials
  readonly #terminal: Terminal
  readonly #patience: number
  #history: Page[] = []
  /** The form that last failed. Its key stays with it while it is unknown whether the server got it. */
  #attempt: { form: string; typed: Map<string, unknown>; key: string } | undefined

  constructor(bookmark: URL, credentials: Credentials, terminal: Terminal, patience: number) {
    this.#bookmark = bookmark
    this.#credentials = credentials
    this.#terminal = terminal
    this.#patience = patience
  }

  get page(): Page | undefined {
    return this.#history.at(-1)
  }

  async home(): Promise<void> {
    this.#show(await this.#fetch({ url: this.#bookmark, method: 'GET' }, this.page ? this.#patience : 0))
  }

  async reload(): Promise<void> {
    if (!this.page) return this.home()
    const url = addressOf(this.page)
    if (url) this.#history.splice(-1, 1, await this.#fetch({ url, method: 'GET' }))
  }

  /** The page before is read again, since its links may have changed. Without the server, the copy at hand serves. */
  async back(): Promise<void> {
    if (this.#history.length < 2) throw new BrowseError('This is the first page.')
    this.#history.pop()
    await this.#refresh()
  }

  /** An item with no address of its own is shown as it came. */
  async open(item: Resource): Promise<void> {
    const { answer } = this.page as Page
    if (item.self !== undefined) this.#show(await this.#fetch({ url: resolve(item.self, answer.url), method: 'GET' }))
    else this.#history.push({ ...item, text: undefined, answer: { ...answer, method: 'In' } })
  }

  async follow(choice: Choice): Promise<void> {
    const terminal = this.#terminal
    const page = this.page as Page
    const { method } = choice
    const url = await askAddress(terminal, choice, page.answer.url)
    const subject = CHANGES.includes(method) && isAt(page, url) ? await this.#current(page) : undefined
    const form = `${method} ${url}`
    const attempt = this.#attempt?.form === form ? this.#attempt : { form, typed: new Map(), key: randomUUID() }
    const start = { current: subject?.data, typed: attempt.typed, trusted: this.#credentials.origin }
    const request = await askRequest(terminal, choice, url, start)
    if (method === 'GET') return this.#show(await this.#fetch(request))
    const confirmation = { name: 'Are you sure?', type: 'checkbox' }
    if (method === 'DELETE' && terminal.interactive && !(await askProperty(terminal, confirmation, false)))
      throw new Abandoned()

    const tag = subject?.answer.headers.get('etag')
    const headers = {
      ...request.headers,
      'idempotency-key': attempt.key,
      ...(tag?.startsWith('"') && { 'if-match': tag }),
    }
    this.#attempt = attempt
    const result = await this.#fetch({ ...request, headers }).catch((error) => {
      if (error instanceof Refused) attempt.key = randomUUID()
      throw error
    })
    this.#attempt = undefined
    await this.#arrive(result, request)
  }

  async #arrive(result: Page, { url, method }: Request): Promise<void> {
    const { answer } = result
    const isSignedIn = this.#credentials.keepToken(answer.url, result.data)
    if (!isSignedIn && (answer.bytes.length > 0 || result.choices.length > 0)) return this.#show(result)
    this.#terminal.print(isSignedIn ? `Signed in to ${answer.url.origin}.` : `${answer.status} ${answer.statusText}`)
    if (method === 'DELETE') this.#history = this.#history.filter((page, index) => index === 0 || !isAt(page, url))
    await this.#refresh()
  }

  /** The answer to a write need not carry the tag that the next write must quote. */
  async #current(page: Page): Promise<Page | undefined> {
    if (page.answer.method === 'GET') return page
    return this.#fetch({ url: addressOf(page) as URL, method: 'GET' }).catch((error) => {
      if (error instanceof Refused) return undefined
      throw error
    })
  }

  async #refresh(): Promise<void> {
    const url = this.page && addressOf(this.page)
    try {
      if (url) this.#history.splice(-1, 1, await this.#fetch({ url, method: 'GET' }, 0))
    } catch (error) {
      if (!(error instanceof BrowseError || error instanceof Refused)) throw error
      if (error instanceof Refused && [404, 410].includes(error.status) && this.#history.length > 1) {
        // What no longer exists is passed over.
        this.#history.pop()
        return this.#refresh()
      }
      this.#terminal.complain(`${error.message} This is the page as it was.`)
    }
  }

  /** A new state of the resource at hand takes its place, so that going back leaves the resource. */
  #show(page: Page): void {
    const [here, there] = [this.page, page].map((each) => each && addressOf(each)?.href)
    if (here !== undefined && here === there) this.#history.pop()
    this.#history = [...this.#history, page].slice(-MOST_REMEMBERED)
  }

  async #fetch(request: Request, patience = this.#patience): Promise<Page> {
    const onWait = (): void => this.#terminal.print(`Waiting for ${request.url.origin} …`)
    const page = readPage(await send(request, this.#credentials, patience, onWait))
    const { status, url, headers } = page.answer
    if (status === 401 && url.origin === this.#credentials.origin)
      this.challenge = headers.get('www-authenticate') ?? undefined
    if (status >= 400) throw new Refused(page)
    return page
  }
}

/** Where a page can be read again. The answer to a write has such a place only if it names one. */
function addressOf({ answer, self }: Page): URL | undefined {
  if (answer.method === 'GET') return answer.url
  return self !== undefined && URL.canParse(self, answer.url.href) ? new URL(self, answer.url) : undefined
}

function isAt(page: Page, url: URL): boolean {
  const { self, answer } = page
  const named = self !== undefined && URL.canParse(self, answer.url.href) && new URL(self, answer.url).href
  return [addressOf(page)?.href, named].includes(url.href)
}
