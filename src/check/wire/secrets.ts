import { escapeComponent } from '../../media/write-parameter.ts'

/** Shorter text turns up by chance, and masking it would garble a report. */
const SHORTEST_SECRET = 6

/** A header or a query parameter whose value a `curl` line takes from a shell variable. */
export interface Variable {
  in: 'header' | 'query'
  name: string
  value: string
  variable: string
}

/** The name of the shell variable that stands for a header's or parameter's value. */
export function variableFor(name: string): string {
  const variable = name.toUpperCase().replace(/[^A-Z0-9]/g, '_')
  return /^\d|^(PATH|HOME|USER|LANG|HOST)$/.test(variable) ? `API_${variable}` : variable
}

/** What no report may show, of either user. It grows with each token that the run is given. */
export class Secrets {
  /** Each secret as it may be spelled, the longest first, with its variable. */
  readonly spellings: [text: string, variable: string][] = []
  readonly variables: Variable[] = []

  add(name: string, value: string, variable = variableFor(name), shortest = SHORTEST_SECRET): void {
    const texts = spellingsOf(name, value).filter((text) => text.length >= shortest)
    for (const text of texts)
      if (!this.spellings.some(([known]) => known === text)) this.spellings.push([text, variable])
    this.spellings.sort(([a], [b]) => b.length - a.length)
  }

  mask(text: string): string {
    return this.spellings.reduce((masked, [secret]) => masked.replaceAll(secret, '***'), text)
  }
}

/** A server may echo the whole value, or the token alone, or a password that it has decoded. */
function spellingsOf(name: string, value: string): string[] {
  const parts = [value]
  if (name === 'cookie') parts.push(...value.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1).trim()))
  if (name.endsWith('authorization')) parts.push(value.replace(/^\S+\s+/, ''))
  if (/^basic /i.test(value)) parts.push(Buffer.from(value.slice(6), 'base64').toString().replace(/^.*?:/, ''))
  return parts.flatMap((part) => [part, escapeComponent(part), JSON.stringify(part).slice(1, -1)])
}
