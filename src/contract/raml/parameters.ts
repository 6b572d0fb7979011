import pluralize from 'pluralize'
import { suggest } from '../findings.ts'
import { LIMITS } from '../limits.ts'
import { type Members, type Node, type Raml, textOf } from './node.ts'
import { type Piece, scopeOfPieces } from './scope.ts'

const PARAMETER = /<<\s*([^<>|\s]+)\s*((?:\|\s*!?\w+\s*)*)>>/g
const CHARACTERS_IN_A_PART = LIMITS.bytes / LIMITS.objects

const wordsOf = (text: string): string[] => text.match(/\p{Lu}+(?!\p{Ll})\d*|\p{Lu}?[^\p{Lu}_\s-]+/gu) ?? []
const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase()
const camel = (text: string): string => wordsOf(text).map(capitalised).join('')

const FUNCTIONS: Record<string, (text: string) => string> = {
  singularize: (text) => pluralize.singular(text),
  pluralize: (text) => pluralize.plural(text),
  uppercase: (text) => text.toUpperCase(),
  lowercase: (text) => text.toLowerCase(),
  uppercamelcase: camel,
  lowercamelcase: (text) => camel(text).replace(/^./u, (first) => first.toLowerCase()),
  lowerunderscorecase: (text) => wordsOf(text).join('_').toLowerCase(),
  upperunderscorecase: (text) => wordsOf(text).join('_').toUpperCase(),
  lowerhyphencase: (text) => wordsOf(text).join('-').toLowerCase(),
  upperhyphencase: (text) => wordsOf(text).join('-').toUpperCase(),
}

/** One use of a trait or a resource type. */
export interface Application {
  name: string
  /** Where it is applied. */
  node: Node
  values: Members
}

/** A trait or a resource type with each `<<parameter>>` filled in. */
export function fillParameters(raml: Raml, node: Node, application: Application): Node {
  const { value } = node
  if (typeof value === 'string') return value.includes('<<') ? fillText(raml, node, value, application) : node
  if (typeof value !== 'object' || value === null) return node
  raml.sources.spend(Array.isArray(value) ? value.length : value.size, node.place)
  if (Array.isArray(value)) return { ...node, value: value.map((item) => fillParameters(raml, item, application)) }
  // A key may be the name of a trait or a scheme, and is looked up in the scope of its mapping.
  let { scope } = node
  const members = [...value].map(([key, inner]): [string, Node] => {
    const name = key.includes('<<') ? fillText(raml, { ...inner, scope }, key, application) : undefined
    scope = name?.scope ?? scope
    return [textOf(raml, name) ?? key, fillParameters(raml, inner, application)]
  })
  return { ...node, scope, value: new Map(members) }
}

function fillText(raml: Raml, node: Node, text: string, application: Application): Node {
  const whole = application.values.get(text.trim().match(/^<<\s*([^<>|\s]+)\s*>>$/)?.[1] ?? '')
  if (whole) {
    if (typeof whole.value !== 'string' || whole.included) return whole
    return {
      ...whole,
      scope: scopeOfPieces([{ text: whole.value, scope: whole.scope, isParameter: true }], node.scope),
    }
  }
  const pieces: Piece[] = []
  let end = 0
  const keepUpTo = (index: number): void => {
    const literal = text.slice(end, index)
    reportMissingPipe(raml, node, literal)
    pieces.push({ text: literal, scope: node.scope, isParameter: false })
  }
  for (const { 0: written, 1: name = '', 2: functions = '', index } of text.matchAll(PARAMETER)) {
    const given = application.values.get(name)
    if (!given) {
      reportMissing(raml, node, name, application)
      continue
    }
    keepUpTo(index)
    end = index + written.length
    const value = (functions.match(/\w+/g) ?? []).reduce(
      (result, each) => apply(raml, node, each, result),
      textOf(raml, given) ?? '',
    )
    // Text is counted too, since resource types that each pass a parameter on twice double it every time.
    raml.sources.spend(Math.floor(value.length / CHARACTERS_IN_A_PART), node.place)
    pieces.push({ text: value, scope: given.scope, isParameter: true })
  }
  keepUpTo(text.length)
  if (end === 0) return { ...node, value: text }
  const scope = scopeOfPieces(pieces, node.scope)
  const filled = pieces.map((piece) => piece.text).join('')
  // The singular of "media" is itself or "medium", and RAML's parsers differ. The declared type tells which is meant.
  const other = text.includes('singularize') ? filled.replace(/([Mm])edia/g, '$1edium') : filled
  const isOther = other !== filled && !scope.find('types', filled) && scope.find('types', other)
  return { value: isOther ? other : filled, place: node.place, scope }
}

function reportMissingPipe({ sources }: Raml, { place }: Node, text: string): void {
  for (const [written] of text.matchAll(/<<[^<>]*>>/g)) {
    if (!/\w\s+!\w/.test(written)) continue
    const message = `${written} lacks a "|" before a function, so it is not filled in.`
    sources.report.warn('bad-template', place, message, `Write \`${written.replace(/(?<=\w)\s+!/g, ' | !')}\`.`)
  }
}

function apply({ sources }: Raml, node: Node, name: string, text: string): string {
  if (Object.hasOwn(FUNCTIONS, name)) return FUNCTIONS[name]?.(text) ?? text
  const remedy = `${suggest(name, Object.keys(FUNCTIONS))}The functions are ${Object.keys(FUNCTIONS).join(', ')}.`
  sources.report.error('bad-template', node.place, `There is no function "!${name}".`, remedy)
  return text
}

/** In prose a gap does no harm. Anywhere else the contract would mean something that nobody wrote. */
function reportMissing({ sources }: Raml, { place }: Node, name: string, application: Application): void {
  const isProse = /^(description|displayName|example|value)$/.test(String(place[1]))
  const message = `"${application.name}" is given no value for <<${name}>>.`
  const remedy = `Pass it like \`{ ${application.name}: { ${name}: ... } }\`.`
  sources.report[isProse ? 'warn' : 'error']('bad-template', application.node.place, message, remedy)
}
