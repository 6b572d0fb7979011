import type { Contract } from '../../contract/model.ts'
import { type Anchor, PAGE_POLICY, writeDocument } from '../../media/html/document.ts'
import { operationLabel } from '../../media/html/labels.ts'
import { type Content, html } from '../../media/html/markup.ts'
import type { Body } from '../../media/html/resource.ts'
import type { Exchange } from '../exchange.ts'
import { send } from '../http/send.ts'
import type { Site } from '../site.ts'
import { hereOf, homeOf, type Marks, SIGN_IN, SIGN_OUT, trailOf, withQuery } from './addresses.ts'
import { Jar } from './jar.ts'
import { Records } from './records.ts'
import { waysOf } from './session.ts'

/** The notice for credentials that a verifier refused. */
export const REFUSED = '_refused'

const NOTICES: Record<string, string> = {
  [SIGN_IN]: 'You are signed in.',
  [SIGN_OUT]: 'You are signed out.',
  [REFUSED]: 'You are signed out, since your credentials are not valid or have expired.',
}

/** The person behind one request, and the frame that each of their pages has. */
export class Visitor {
  readonly site: Site
  readonly contract: Contract
  readonly exchange: Exchange
  readonly jar: Jar
  readonly home: string
  readonly records: Records
  marks: Marks = {}
  /** For this page. One for the next page is in the jar. */
  notice: string | undefined

  constructor(site: Site, exchange: Exchange) {
    this.site = site
    this.contract = site.contract
    this.exchange = exchange
    this.jar = new Jar(exchange, site.contract)
    this.home = homeOf(exchange, site.contract)
    this.records = new Records(site, exchange)
  }

  /** The page to come back to. The answer to a form has no address of its own. */
  get here(): string {
    const { exchange, marks, home, contract } = this
    const isRead = marks._form === undefined && (exchange.method === 'GET' || exchange.method === 'HEAD')
    return isRead ? hereOf(exchange, contract) : (marks._from ?? home)
  }

  get signedIn(): boolean {
    return waysOf(this.contract).some(({ name }) => this.jar.credential(name) || this.exchange.callers?.get(name))
  }

  /** None if there is nothing to sign in to, or no need. */
  get signInAddress(): string | undefined {
    const isOpen = waysOf(this.contract).length > 0 && !this.signedIn
    return isOpen ? withQuery(this.home, { _form: SIGN_IN, _from: this.here }) : undefined
  }

  /** The resources above this one, by the names that have been read. */
  trail(): Anchor[] {
    return trailOf(this.exchange, this.contract, (read) => this.records.nameAbove(read))
  }

  /** Writes a whole page, and sets the headers that go with it. */
  document(body: Body, { formats = [], signsIn = false }: { formats?: Anchor[]; signsIn?: boolean } = {}): string {
    const { exchange, contract, jar } = this
    const notice = this.notice ?? jar.notice
    if (jar.notice !== undefined) jar.setNotice()
    exchange.headers['content-security-policy'] = PAGE_POLICY
    // With `no-referrer`, a browser would also withhold the Origin of the page's own forms.
    exchange.headers['referrer-policy'] = 'same-origin'
    if (contract.formats.includes('html')) exchange.varyOn('Cookie')
    const done = notice === undefined ? undefined : this.site.operations.get(notice)
    return writeDocument(body, {
      api: { label: contract.title, href: this.home },
      trail: this.trail(),
      account: !signsIn && this.#account(),
      notice: done ? `Done: ${operationLabel(done)}.` : new Map(Object.entries(NOTICES)).get(notice ?? ''),
      formats,
      docs: exchange.runtime.settings.endpoints.docs ? `${exchange.prefix}/docs` : undefined,
      footnote: `Version ${contract.version}`,
    })
  }

  /** Answers with a page that is no operation's representation. */
  show(status: number, body: Body, signsIn = false): void {
    const text = this.document(body, { signsIn })
    this.exchange.headers['content-type'] = 'text/html; charset=utf-8'
    this.#send(status, text)
  }

  redirect(location: string, notice?: string): void {
    if (notice !== undefined) this.jar.setNotice(notice)
    this.exchange.headers.location = location
    this.#send(303)
  }

  #send(status: number, text?: string): void {
    const { headers } = this.exchange
    const cookies = [headers['set-cookie'] ?? [], this.jar.changes].flat()
    if (cookies.length > 0) headers['set-cookie'] = cookies
    this.exchange.varyOn('Accept')
    send(this.exchange, status, text)
  }

  #account(): Content {
    const { signInAddress, signedIn, jar, contract, home } = this
    if (signInAddress) return html`<a class="button" href="${signInAddress}">Sign in</a>`
    // A browser keeps a Basic password itself, and gives a page no way to drop it.
    if (!waysOf(contract).some(({ name }) => jar.credential(name)))
      return signedIn && html`<span class="kind">Signed in</span>`
    return html`<form method="post" action="${withQuery(home, { _form: SIGN_OUT })}"><button class="quiet">Sign out</button></form>`
  }
}
