import { form } from '../../media/html/form.ts'
import { labelOf } from '../../media/html/labels.ts'
import { type Content, html, paragraphs } from '../../media/html/markup.ts'
import { alert } from '../../media/html/problem.ts'
import type { Body } from '../../media/html/resource.ts'
import { challengeFor } from '../credentials.ts'
import { Problem } from '../problem.ts'
import { SIGN_IN, SIGN_OUT, withQuery } from './addresses.ts'
import { readEntries } from './entries.ts'
import { freshForm } from './forms.ts'
import { type Way, waysOf } from './session.ts'
import { asInvalid, textIn } from './submission.ts'
import type { Visitor } from './visitor.ts'

/** A form for each of the contract's schemes. `reason` says why the visitor has been brought here. */
export function signInPage(visitor: Visitor, reason?: string): Body {
  const all = waysOf(visitor.contract)
  const ways = all.filter(({ issuer }, index) => !issuer || all.findIndex((way) => way.issuer === issuer) === index)
  const cards = ways.map(
    (way) => html`<section class="card padded">${ways.length > 1 && html`<h2>${labelOf(way.name)}</h2>`}
      ${paragraphs(way.scheme.description)}${formFor(visitor, way)}</section>`,
  )
  const content = html`<div class="narrow"><h1>Sign in</h1>${reason && alert(undefined, reason, [])}${cards}</div>`
  return { title: 'Sign in', content }
}

function formFor({ contract, exchange, jar, home, here }: Visitor, { name, scheme, issuer }: Way): Content {
  if (issuer) {
    const href = exchange.prefix + contract.basePath + issuer.path
    const view = freshForm(contract, { operation: issuer, href, from: here, turn: jar.turn })
    return form({ ...view, submit: 'Sign in', signsIn: true })
  }
  const address = withQuery(home, { _form: SIGN_IN, _scheme: name, _from: here })
  if (scheme.type === 'basic') return html`<p><a href="${address}">Sign in with a name and a password</a></p>`
  const id = `credential-${encodeURIComponent(name)}`
  return html`<form method="post" action="${address}"><div class="fields"><div class="field">
    <label for="${id}">${scheme.type === 'apiKey' ? 'API key' : 'Token'}</label>
    <input id="${id}" name="credential" type="password" autocomplete="off" required></div></div>
    <div class="buttons"><button>Sign in</button></div></form>`
}

/**
 * Keeps a token or key without asking its verifier, since here that would be outside the rate limits. The next page
 * asks, and signs the visitor out again if it is refused.
 */
export async function serveSignIn(visitor: Visitor): Promise<void> {
  const { contract, exchange, marks, jar } = visitor
  const ways = waysOf(contract)
  if (ways.length === 0) throw new Problem(404, 'This API does not require authentication.')
  const named = ways.find(({ name }) => name === marks._scheme)
  if (exchange.method === 'POST') {
    const credential = textIn(await readEntries(exchange, false).catch(asInvalid), 'credential')
    const bare = credential?.trim().replace(named?.scheme.type === 'bearer' ? /^Bearer\s+/i : /^/, '')
    if (!named || named.scheme.type === 'basic' || !bare)
      return visitor.show(400, signInPage(visitor, 'Enter a token or key.'), true)
    jar.setCredential(named.name, bare)
    return visitor.redirect(visitor.here, SIGN_IN)
  }
  const way = named ?? (ways.length === 1 ? ways[0] : undefined)
  if (way?.scheme.type !== 'basic') return visitor.show(200, signInPage(visitor), true)
  if (exchange.req.headers.authorization !== undefined) return visitor.redirect(visitor.here)
  // The challenge makes the browser ask, so no password is ever kept in a cookie.
  exchange.headers['www-authenticate'] = challengeFor(contract, [way.name])
  visitor.show(401, signInPage(visitor), true)
}

export function signOut(visitor: Visitor): void {
  for (const { name } of waysOf(visitor.contract)) visitor.jar.setCredential(name)
  visitor.redirect(visitor.home, SIGN_OUT)
}
