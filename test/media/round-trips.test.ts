import { parse } from 'csv-parse/sync'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { shapeOf } from '../../src/contract/schema/shape.ts'
import { CsvTable } from '../../src/media/csv.ts'
import { writeEvent } from '../../src/media/events.ts'
import { ExactNumber, readJson, writeJson } from '../../src/media/json.ts'
import { Malformed } from '../../src/media/malformed.ts'
import { mergePatch } from '../../src/media/merge-patch.ts'
import { readPairs } from '../../src/media/pairs.ts'
import { pairsReader, singleReader } from '../../src/media/read-parameter.ts'
import { readXml } from '../../src/media/read-xml.ts'
import { writeParameter } from '../../src/media/write-parameter.ts'
import { writeXml } from '../../src/media/write-xml.ts'

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 20_261_220, numRuns: 300 })
const shape = (schema) => shapeOf({}, schema)
const record = (model) => fc.record(model, { noNullPrototype: true })

const marks = [...`,;.=|&+%#?/[]<>"' \t\r\n@-_x0é😀`]
const text = fc.oneof(fc.string({ unit: fc.constantFrom(...marks) }), fc.string({ unit: 'grapheme' }))
const filled = text.filter((value) => value !== '')
const string = { type: ['string'] }
const integer = { type: ['integer'] }

const VALUES = {
  text: [string, filled],
  number: [{ type: ['number'] }, fc.double({ noNaN: true, min: -1e15, max: 1e15 }).map((value) => value + 0)],
  list: [{ type: ['array'], items: string }, fc.array(filled, { minLength: 1 })],
  object: [{ type: ['object'], properties: { a: string, n: integer } }, record({ a: filled, n: fc.integer() })],
}
const STYLES = [...['simple', 'label', 'matrix'].map((style) => ['path', style]), ['query', 'form'], ['cookie', 'form']]
const spellings = STYLES.flatMap(([location, style]) =>
  [true, false].flatMap((explode) => Object.keys(VALUES).map((kind) => [kind, location, style, explode])),
)

function read(parameter, schema, written) {
  if (parameter.in === 'path') return singleReader(parameter, shape(schema), 8)(written)
  return pairsReader(parameter, shape(schema), 8, () => false)(readPairs(written, parameter.in === 'query' ? '&' : ';'))
}

test.for([...spellings, ['object', 'query', 'deepObject', true]])(
  'any %s survives the %s in the style %s, explode %s',
  ([kind, location, style, explode]) => {
    const parameter = { name: 'p', in: location, style, explode, json: false }
    const [schema, values] = VALUES[kind]
    holds(values, (value) => {
      expect(read(parameter, schema, writeParameter(parameter, value))).toEqual(value)
    })
  },
)

test('no text makes a parameter reader fail in any way but Malformed', () => {
  holds(fc.constantFrom(...spellings), text, ([kind, location, style, explode], written) => {
    try {
      read(
        { name: 'p', in: location, style, explode, json: false },
        VALUES[kind][0],
        location === 'path' ? written : `p=${written}`,
      )
    } catch (error) {
      expect(error).toBeInstanceOf(Malformed)
    }
  })
})

test('data survives XML: attributes, namespaces, lists wrapped or not, nulls and any key', () => {
  const schema = {
    type: ['object'],
    required: ['loose'],
    xml: { name: 'doc', namespace: 'urn:x', prefix: 'x' },
    properties: {
      id: { ...string, xml: { attribute: true } },
      note: { type: ['string', 'null'], xml: { name: 'remark' } },
      loose: { type: ['array'], items: integer },
      wrapped: { type: ['array'], items: { ...string, xml: { name: 'w' } }, xml: { wrapped: true } },
      extra: { type: ['object'], additionalProperties: { type: ['boolean'] } },
    },
  }
  const extra = fc.dictionary(text, fc.boolean(), { noNullPrototype: true })
  holds(
    record({ id: text, note: fc.option(text), loose: fc.array(fc.integer()), wrapped: fc.array(text), extra }),
    (value) => {
      expect(readXml(writeXml(value, shape(schema)), shape(schema), 8)).toEqual(value)
    },
  )
})

test('XML stays well-formed around what it cannot hold', () => {
  expect(readXml(writeXml('a\0\uD800b', shape(string)), shape(string), 8)).toBe('a\uFFFD\uFFFDb')
})

test('a CSV cell reads back as its text, and never starts a formula', () => {
  holds(fc.array(record({ a: text, b: text })), (rows) => {
    const table = new CsvTable(shape({ properties: { a: string, b: string } }), rows)
    const cells = parse(table.header() + table.rows(rows), { from: 2 }).flat()
    const texts = rows.flatMap(({ a, b }) => [a, b])
    expect(cells).toHaveLength(texts.length)
    for (const [index, cell] of cells.entries()) {
      expect([texts[index], `'${texts[index]}`]).toContain(cell)
      if (Number.isNaN(Number(cell))) expect(cell).not.toMatch(/^\s*[=+@-]/)
    }
  })
})

test('any text is one event with the same lines', () => {
  holds(text, text, (data, event) => {
    const written = writeEvent({ event, data })
    const [name, ...lines] = written.slice(0, -2).split(/\r\n|\r|\n/)
    expect(name).toMatch(/^event: /)
    expect(lines).toEqual(data.split(/\r\n|\r|\n/).map((line) => `data: ${line}`))
  })
})

test('an integer of any size is written with all its digits, and is read exactly or refused', () => {
  holds(fc.bigInt({ min: -(10n ** 20n), max: 10n ** 20n }), (big) => {
    const written = writeJson([new ExactNumber(String(big))])
    expect(written).toBe(`[${big}]`)
    if (JSON.stringify(JSON.parse(written)) === written) expect(readJson(written, 8)).toEqual([Number(big)])
    else expect(() => readJson(written, 8)).toThrow(Malformed)
  })
})

test('a merge patch changes neither argument, and a second time changes nothing', () => {
  holds(fc.jsonValue(), fc.jsonValue(), (target, patch) => {
    const before = JSON.stringify([target, patch])
    const merged = mergePatch(target, patch)
    expect(mergePatch(merged, patch)).toEqual(merged)
    expect(JSON.stringify([target, patch])).toBe(before)
  })
})
