import { createHash } from 'node:crypto'
import { type Content, html, Markup } from './markup.ts'
import type { Body } from './resource.ts'
import { STYLE } from './style.ts'

export interface Anchor {
  label: string
  href: string
}

/** What stands around the body of every page. */
export interface Frame {
  api: Anchor
  /** The resources above this one. */
  trail: Anchor[]
  /** The way to sign in or out. */
  account: Content
  /** What has just been done. */
  notice: string | undefined
  formats: Anchor[]
  docs: string | undefined
  footnote: string
}

/** No script at all, one known style sheet, and nothing from or to another site. */
export const PAGE_POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  "img-src 'self' data:",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ')

export function writeDocument({ title, content, refresh }: Body, frame: Frame): string {
  const { api, trail, formats, notice } = frame
  const anchor = ({ label, href }: Anchor): Content => html`<a href="${href}">${label}</a>`
  // The empty icon keeps a browser from asking the API for /favicon.ico.
  return html`<!doctype html><html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    ${refresh && html`<meta http-equiv="refresh" content="${refresh}">`}
    <title>${title === api.label ? title : `${title} · ${api.label}`}</title>
    <link rel="icon" href="data:,"><style>${new Markup(STYLE)}</style></head><body>
    <header><div><nav aria-label="Breadcrumb">${[api, ...trail].map(anchor)}</nav>${frame.account}</div></header>
    <main>${notice && html`<p class="notice" role="status">${notice}</p>`}${content}</main>
    <footer><div>${formats.length > 0 && html`<nav aria-label="Formats"><span>View as</span>${formats.map(anchor)}</nav>`}
    <p>${frame.docs && anchor({ label: 'API reference', href: frame.docs })}<span>${frame.footnote}</span></p></div></footer>
    </body></html>`.text
}
