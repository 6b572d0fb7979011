// Whatever a parser is given, it ends in a result or in an error that the client can be shown.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { shapeOf } from '../../src/contract/schema/shape.ts'
import { formReader } from '../../src/media/form.ts'
import { readLinkHeader } from '../../src/media/link-header.ts'
import { Malformed } from '../../src/media/malformed.ts'
import { readCsv } from '../../src/media/read-csv.ts'
import { readXml } from '../../src/media/read-xml.ts'
import { Problem } from '../../src/server/problem.ts'
import { readSheet } from '../../src/sheets/read-sheet.ts'
import { offeredLinks } from '../../templates/client/results.ts'
import { json, ok, serveEcho } from '../support/api.ts'
import { load } from '../support/contracts.ts'
import { contractOf, generatedOperations, SEED, scaled } from '../support/generated-contracts.ts'

const made = (pieces, maxLength = 14) => fc.string({ unit: fc.constantFrom(...pieces), maxLength, size: 'max' })
const runs = (count) => ({ seed: SEED, numRuns: scaled(count) })

const NAMES = ['p', 'q', 'r', 's', 'pa', 'qb', 'ra', '__proto__', 'constructor', 'length', '0', '99999999999']
const VALUES = ['1', '-', 'e999', 'true', 'null', '{', '}', '"', ':', '[]', '{"a":1}', '%', '%FF', '%00', '%ED%A0%80']
const IN_URLS = [...NAMES, ...VALUES, ...'==&&,;.|+[]', '%20', '%5B', '%5D', '%2C']
const keys = fc.tuple(fc.constantFrom(...NAMES), fc.array(fc.constantFrom(...NAMES, ''), { maxLength: 2 }))
const pairs = (between) =>
  fc
    .array(fc.tuple(keys, made(IN_URLS, 4)), { maxLength: 5 })
    .map((all) => all.map(([[name, path], text]) => `${name}${path.map((key) => `[${key}]`).join('')}=${text}`))
    .map((all) => all.join(between))

test('any text in any parameter is accepted, or refused with its place', async () => {
  const operations = generatedOperations({ bodyKinds: ['none'], count: 40 })
    .filter(({ definition }) => definition.parameters.length > 0)
    .map((each) => ({ ...each, definition: { ...each.definition, responses: ok() } }))
  const { request } = await serveEcho(contractOf(operations))
  const texts = made(IN_URLS, 6)
  const segments = fc.tuple(fc.constantFrom('', '.', ';', ';p=', ';q='), texts).map((parts) => `${parts.join('')}1`)
  const inputs = [fc.constantFrom(...operations), segments, pairs('&'), pairs('; '), texts]
  const property = fc.asyncProperty(...inputs, async ({ path }, segment, query, cookie, header) => {
    const headers = { cookie, p: header, q: header, r: header, s: header }
    const { status, body } = await request(`${path.replace(/\{\w\}/g, segment)}?${query}`, { headers })
    if (status === 200) return
    expect(status).toBe(400)
    expect(body.errors.length).toBeGreaterThan(0)
    for (const error of body.errors)
      expect(`${error.in} ${error.pointer}`).toMatch(/^(path|query|header|cookie) \/[pqrs]/)
  })
  await fc.assert(property, runs(300))
})

const ITEM = {
  type: 'object',
  properties: {
    p: { type: 'integer', xml: { attribute: true } },
    q: { type: 'array', items: { type: 'number' }, xml: { wrapped: true } },
    r: { type: 'object', properties: { p: { type: ['boolean', 'null'] }, q: { type: 'array' } } },
    s: { type: 'string' },
  },
}
const TAGS = ['p', 'q', 'r', 's', '__proto__', 'x:p', 'toString']
const IN_XML = [
  ...TAGS.flatMap((tag) => [`<${tag}>`, `</${tag}>`, `<${tag}/>`, `<${tag} ${tag}="1"/>`, `<${tag}>1</${tag}>`]),
  ...['&amp;', '&#0;', '&#x110000;', '&x;', '<![CDATA[', ']]>', '<!--', '-->', '<?', '?>', '<!DOCTYPE a [', ']>'],
  ...VALUES,
]
const IN_CSV = [...NAMES, ...VALUES, 'r.p', 'q.0', ...',,,;\n\n\r""\t\'=.', '\uFEFF']

test('any form, XML or CSV is read, or is malformed', async () => {
  const post = { requestBody: json(ITEM), responses: ok() }
  const { schemas, operations } = await load({ paths: { '/it': { post } } })
  const [media] = operations[0].body.content
  const item = shapeOf(schemas, media.schema)
  const list = shapeOf(schemas, { type: ['array'], items: media.schema })
  const styled = { ...media, encoding: { r: { style: 'deepObject' }, q: { style: 'pipeDelimited' } } }
  const readers = [
    [pairs('&'), formReader(media, item, 8)],
    [pairs('&'), formReader(styled, item, 8)],
    [made(IN_XML), (text) => readXml(text, item, 8)],
    [made(IN_XML, 4), (text) => readXml(`<a>${text}</a>`, item, 8)],
    [made(IN_CSV), (text) => readCsv(text, list, 8)],
    [made(IN_CSV), (text) => readCsv(`p,q,r.p\n${text}`, list, 8)],
  ]
  for (const [texts, read] of readers) {
    const property = fc.property(texts, (text) => {
      try {
        read(text)
      } catch (error) {
        if (!(error instanceof Malformed)) throw error
      }
    })
    fc.assert(property, runs(500))
  }
  expect(Object.keys(Object.prototype)).toEqual([])
})

const BASE = 'http://127.0.0.1'
const IN_LINKS = [...'<>;,="\\ ', '</a>', '; rel=', 'next', '"next"', '; title=', '; href=', 'rel*=', '__proto__']

test('the server-side and the client-side reader of Link headers find the same links in any text', () => {
  const property = fc.property(made(IN_LINKS), (header) => {
    const usable = readLinkHeader(header).filter(({ href }) => URL.canParse(href, BASE))
    const first = Object.fromEntries(usable.reverse().map(({ rel, href }) => [rel, new URL(href, BASE).href]))
    expect(Object.entries(offeredLinks(header, undefined, BASE)).sort()).toEqual(Object.entries(first).sort())
  })
  fc.assert(property, runs(2000))
})

test('nothing in a quoted title hides a link or adds one', () => {
  const titles = made([...IN_LINKS, '; rel=prev', ', </x>; rel=up']).map((text) => text.replace(/["\\]/g, '\\$&'))
  const property = fc.property(titles, fc.constantFrom('; crossorigin', ''), (title, flag) => {
    const header = `</1,2>; title="${title}"${flag}; rel=first, </3;4> ; REL = "next";title="${title}"`
    expect(readLinkHeader(header).map(({ rel, href }) => rel + href)).toEqual(['first/1,2', 'next/3;4'])
    expect({ ...offeredLinks(header, undefined, BASE) }).toEqual({ first: `${BASE}/1,2`, next: `${BASE}/3;4` })
  })
  fc.assert(property, runs(500))
})

const COLUMNS = { name: { type: 'text', required: true }, price: { type: 'decimal' }, stock: { type: 'integer' } }
const IN_SHEETS = [...'aé0123,,;;\t|\n\n\r""\' .-+€$−１', '000', 'USD', 'NULL', '#N/A', 'E+10', 'name', '\uFEFF', '\0']

test('any file gives rows of the right types, or a 422 that says where it is wrong', async () => {
  const heads = fc.constantFrom('', 'name,price,stock\n', 'name;price;stock\r\na;', 'Title\n"name"\tprice\n')
  const texts = fc.tuple(heads, made(IN_SHEETS)).map((parts) => parts.join(''))
  const encoded = fc
    .tuple(texts, fc.constantFrom('utf8', 'utf8', 'latin1', 'utf16le'))
    .map((how) => Buffer.from(...how))
  const marks = fc.constantFrom('', '', '', 'efbbbf', 'fffe', 'feff', 'fffe0000', '0000feff')
  const property = fc.asyncProperty(marks, fc.oneof(encoded, encoded, fc.uint8Array()), async (mark, bytes) => {
    const file = new Blob([Buffer.from(mark, 'hex'), bytes])
    const sheet = await readSheet(file, { columns: COLUMNS }).catch((error) => {
      if (!(error instanceof Problem)) throw error
      expect(error.status).toBe(422)
      if (!error.errors) expect(error.detail).toMatch(/^The file /)
      for (const { row } of error.errors ?? []) expect(row).toBeGreaterThan(0)
    })
    for (const { name, price = '0', stock = 0 } of sheet?.rows ?? []) {
      expect(name).toMatch(/\S/)
      expect(price).toMatch(/^-?\d+(\.\d+)?$/)
      expect(Number.isSafeInteger(stock)).toBe(true)
    }
  })
  await fc.assert(property, runs(500))
})
