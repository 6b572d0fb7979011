import { isAction, type ResolvedLink } from './representation.ts'
import { escapeComponent } from './write-parameter.ts'

/** A proxy refuses a response whose headers outgrow its buffer, which for nginx is 4 KB by default. */
const MOST_CHARACTERS = 2500

/**
 * The `Link` header (RFC 8288). It has no place for templates, and links past the size limit are left to the body.
 * A link to another page is never left out, since a client would take that for the end of the list.
 */
export function writeLinkHeader(links: readonly ResolvedLink[]): string {
  const plain = links.filter(({ templated }) => !templated)
  const values = plain.map((link) => linkValue(link, link.href))
  const whole = values.join(', ')
  if (whole.length <= MOST_CHARACTERS) return whole

  const kept: string[] = []
  let room = MOST_CHARACTERS
  const rank = ({ rel, shorten }: ResolvedLink): number => (rel === 'next' ? 0 : shorten ? 1 : 2)
  for (const [index, link] of [...plain.entries()].sort(([, a], [, b]) => rank(a) - rank(b))) {
    let value = values[index] as string
    if (value.length > room && link.shorten) value = linkValue(link, link.shorten(room))
    if (value.length > room && rank(link) === 2) continue
    kept[index] = value
    room -= value.length + ', '.length
  }
  return kept.filter(Boolean).join(', ')
}

function linkValue(link: ResolvedLink, href: string): string {
  const rel = /^[\w.:/#-]+$/.test(link.rel) ? link.rel : escapeComponent(link.rel)
  return `<${href}>; rel="${rel}"${isAction(link) ? `; method="${link.target.method}"` : ''}`
}

/** One relation of a link in a header. Its parameters are there by their names in lower case. */
export type HeaderLink = { rel: string; href: string } & Partial<Record<string, string>>

/** Reads any server's `Link` header (RFC 8288, 3). A link with several relations gives an entry for each. */
export function readLinkHeader(header: string): HeaderLink[] {
  // A quote that never closes takes the rest, or each link after it would search to the end again.
  return [...header.matchAll(/<([^<>]*)>((?:"(?:\\.|[^"\\])*"?|[^,"<])*)/g)].flatMap(([, href = '', rest = '']) => {
    const pairs = [...rest.matchAll(/;\s*([\w*-]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^;\s]*))/g)]
    // Of a parameter that is given twice, the first counts.
    const parameters = Object.fromEntries(
      pairs
        .reverse()
        .map(([, name = '', quoted, bare]) => [name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare]),
    )
    return (parameters.rel?.match(/\S+/g) ?? []).map((rel) => ({ ...parameters, rel, href }))
  })
}
