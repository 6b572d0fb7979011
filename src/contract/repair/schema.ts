import { fullFormats } from 'ajv-formats/dist/formats.js'
import type { Dialect } from '../document/dialect.ts'
import { SUBSCHEMA, SUBSCHEMA_LISTS, SUBSCHEMA_MAPS } from '../document/grammar.ts'
import type { Sources } from '../files/sources.ts'
import { suggest } from '../findings.ts'
import { isObject, type JsonObject, setOwn } from '../json.ts'
import { modernise, repairOldKeyword } from './old-drafts.ts'
import { toJavaScriptPattern } from './pattern.ts'
import { type Repairing, setAside } from './repairing.ts'
import { repairType, repairValues } from './schema-values.ts'

const KEYWORDS = new Set([
  ...SUBSCHEMA,
  ...SUBSCHEMA_LISTS,
  ...SUBSCHEMA_MAPS,
  ...`$ref $defs $comment type format enum const default example examples title description deprecated readOnly
  writeOnly nullable xml externalDocs discriminator minimum maximum exclusiveMinimum exclusiveMaximum multipleOf
  minLength maxLength pattern contentMediaType contentEncoding minContains maxContains minItems maxItems uniqueItems
  required dependentRequired minProperties maxProperties`.split(/\s+/),
])
/** These say how to show a value, or are read as bounds, so nothing is left unchecked. */
const HARMLESS_FORMATS = /^(html|commonmark|markdown|text|textarea|decimal|u?int(8|16|32|64)?)$/

/**
 * Rewrites the top of a schema, which is a copy, as the bundled document's version spells it. What is written for an
 * older draft or plainly mistyped gets its evident meaning; what cannot be checked gets a warning.
 */
export function repairSchema(schema: JsonObject, dialect: Dialect, sources: Sources): void {
  const repairing = { dialect, sources }
  for (const keyword of Object.keys(schema)) {
    if (schema[keyword] === null && !/^(default|const|example|type|x-.*)$/.test(keyword)) delete schema[keyword]
    else if (!KEYWORDS.has(keyword) && !repairOldKeyword(schema, keyword, repairing))
      noteUnknown(schema, keyword, repairing)
  }
  if (schema.type !== undefined) repairType(schema, repairing)
  modernise(schema, repairing)
  repairValues(schema, repairing)
  if (schema.pattern !== undefined || schema.patternProperties !== undefined) repairPatterns(schema, repairing)
  const { format } = schema
  if (typeof format === 'string' && !Object.hasOwn(fullFormats, format) && !HARMLESS_FORMATS.test(format)) {
    const remedy = `${suggest(format, Object.keys(fullFormats))}To have it checked, add a \`pattern\`.`
    sources.report.warnOnce('unknown-format', [schema, 'format'], `The format "${format}" is not checked.`, remedy)
  }
}

function noteUnknown(schema: JsonObject, keyword: string, { dialect, sources }: Repairing): void {
  const meant = [...KEYWORDS].find((known) => known.toLowerCase() === keyword.toLowerCase())
  if (meant && !(meant in schema) && !isObject(schema[keyword])) {
    sources.report.warnOnce(
      'unknown-keyword',
      [schema, keyword],
      `"${keyword}" is read as "${meant}".`,
      'Use that spelling.',
    )
    schema[meant] = schema[keyword]
    delete schema[keyword]
    return
  }
  const guess = suggest(keyword, KEYWORDS)
  const looksLikeProperty = isObject(schema[keyword]) && !guess
  const remedy = looksLikeProperty
    ? 'If it is a property, put it under `properties`.'
    : `${guess}Start a keyword of your own with "x-".`
  const message = `The schema keyword "${keyword}" is unknown and has no effect.`
  sources.report.warnOnce('unknown-keyword', [schema, keyword], message, remedy)
  if (dialect === '3.0') setAside(schema, keyword)
}

function repairPatterns(schema: JsonObject, { sources }: Repairing): void {
  const translated = (pattern: string, keyword: string): string | undefined => {
    const result = toJavaScriptPattern(pattern)
    if (result === undefined) {
      const message = `The pattern "${pattern}" cannot be read as a JavaScript regular expression, so it is NOT checked.`
      sources.report.warn('bad-pattern', [schema, keyword], message, 'Rewrite it in JavaScript (ECMA-262) syntax.')
    } else if (result !== pattern) {
      const message = `The pattern "${pattern}" is in another regular expression dialect, and is read as "${result}".`
      sources.report.warn('foreign-pattern', [schema, keyword], message, 'Write it that way, for other tools too.')
    }
    return result
  }
  if (typeof schema.pattern === 'string') {
    const pattern = translated(schema.pattern, 'pattern')
    if (pattern === undefined) setAside(schema, 'pattern')
    else schema.pattern = pattern
  }
  if (isObject(schema.patternProperties)) {
    const members = sources.derive({}, schema.patternProperties)
    for (const [given, member] of Object.entries(schema.patternProperties)) {
      const pattern = translated(given, 'patternProperties')
      if (pattern !== undefined) setOwn(members, pattern, member)
      // Without its pattern, a member that it allowed would be refused as an additional one.
      else delete schema.additionalProperties
    }
    schema.patternProperties = members
  }
}
