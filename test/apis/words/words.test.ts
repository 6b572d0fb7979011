import iconv from 'iconv-lite'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { call } from '../../support/api.ts'
import { visitor } from '../../support/pages.ts'
import { startWords } from '../../support/words.ts'

const ends = []
let origin = ''
beforeAll(async () => {
  origin = (await startWords({ cleanUp: (end) => ends.push(end) })).origin
})
afterAll(() => Promise.all(ends.map((end) => end())))

function upload(content, stopWords, name = 'text.txt') {
  const body = new FormData()
  body.append('file', new File([content], name))
  if (stopWords !== undefined) body.append('stopWords', stopWords)
  return call(`${origin}/texts`, { method: 'POST', body })
}

const follow = ({ body }, rel) => call(origin + body._links[rel].href)

async function counted(content, stopWords) {
  const { body } = await follow(await upload(content, stopWords), 'words')
  return body._embedded.items.map(({ word, count }) => `${word} ${count}`).join(', ')
}

test('a client walks from the first word to the last by links alone', async () => {
  const text = await upload('Row, row, row your boat')
  expect(text).toMatchObject({ status: 201, headers: { location: text.body._links.self.href } })
  const first = await follow(text, 'first')
  const last = await follow(first, 'next')
  expect([first.body, last.body]).toMatchObject([
    { rank: 1, word: 'row', count: 3 },
    { rank: 2, word: 'boat', count: 1 },
  ])
  expect([first, last].map(({ body }) => Object.keys(body._links).join())).toEqual(['self,next,text', 'self,prev,text'])
  expect((await follow(last, 'prev')).body).toEqual(first.body)
  expect((await follow(last, 'text')).body).toEqual(text.body)
  expect((await call(`${origin + text.body._links.words.href}/3`)).body.detail).toBe(
    'The ranks of this text are from 1 to 2.',
  )
})

test.for([
  ['letters of any script make a word', 'Мир мир ΟΔΟΣ οδος 世界 किताब की', 'οδος 2, мир 2, किताब 1, की 1, 世界 1'],
  ['digits, underscores and apostrophes end one', "it's x2go snake_case a I é", 'case 1, go 1, it 1, snake 1'],
  ['an accent counts alike however it is encoded', 'Café cafe\u0301 e\u0301', 'café 2'],
  ['ties go by the alphabet, and not by code point', 'zebra Émile apple eel', 'apple 1, eel 1, émile 1, zebra 1'],
  ['no word is special', 'constructor null NULL toString', 'null 2, constructor 1, tostring 1'],
])('%s', async ([, text, expected]) => {
  expect(await counted(text, '')).toBe(expected)
})

test('stop words replace the English list, in any letter case and spacing', async () => {
  expect(await counted('the cat and the hat')).toBe('cat 1, hat 1')
  expect(await counted('the cat and the hat', ' CAT ,hat,\r\n')).toBe('the 2, and 1')
})

test.for([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16be', true],
  ['utf-16le', false],
  ['utf-16be', false],
  ['windows-1252', false],
])('a text in %s (with a mark: %s) counts alike', async ([encoding, addBOM]) => {
  expect(await counted(iconv.encode('“Œuvre” œuvre—naïve Škoda', encoding, { addBOM }))).toBe(
    'œuvre 2, naïve 1, škoda 1',
  )
})

test('a letter in Windows-1252 within UTF-8 counts, and spoils no other', async () => {
  expect(await counted(Buffer.concat([Buffer.from('café déjà caf'), Buffer.of(0xe9), Buffer.from(' café')]))).toBe(
    'café 3, déjà 1',
  )
})

const manyWords = () =>
  Array.from({ length: 200_001 }, (_, n) => `x${n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])}`).join(
    ' ',
  )

test.for([
  ['empty', () => '', 422, 'The file is empty. Send plain text in UTF-8, UTF-16 or Windows-1252.'],
  ['an image', () => Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01', 'latin1'), 422, 'is not plain text'],
  [
    'bytes without a NUL',
    () => Uint8Array.from({ length: 999 }, (_, n) => 1 + ((n * 37) % 255)),
    422,
    'is not plain text',
  ],
  ['a PDF', () => '%PDF-1.4 some words', 422, 'is not plain text'],
  ['all stop words', () => 'the and 12', 422, 'has nothing to count'],
  ['too large', () => Buffer.alloc(16 * 1024 * 1024 + 1, 'a '), 413, 'at most 16 MiB'],
  ['too varied', manyWords, 413, 'at most 200000'],
])('a file that is %s gets a problem that says what was expected', async ([, content, status, detail]) => {
  expect((await upload(content())).body).toMatchObject({
    status,
    detail: expect.stringContaining(detail),
    errors: [{ pointer: '/file' }],
  })
})

test('a deleted text takes its words with it', async () => {
  const text = await upload('short lived')
  const remove = () => call(origin + text.body._links.delete.href, { method: 'DELETE' })
  expect([(await remove()).status, (await remove()).status, (await follow(text, 'first')).status]).toEqual([
    204, 404, 404,
  ])
})

test('a person does the same in a browser', async () => {
  const start = await visitor(origin).open('/')
  expect((await start.send('createText', { file: new File([''], 'a.txt') })).text).toContain('File is empty.')
  const text = await start.send('createText', { file: new File(['the pear, the plum, the pear'], 'fruit.txt') })
  expect((await (await text.click('First')).click('Next →')).text).toContain('Rank 2 Word plum Count 1 ← Previous')
})

test('a text in a code page is counted in its own letters, or is refused until its encoding is named', async () => {
  const russian = iconv.encode('Война и мир, мир и труд', 'windows-1251')
  expect(await counted(russian)).toBe('мир 2, война 1, труд 1')
  expect((await upload(russian)).body.warning).toContain('was read as windows-1251')
  const short = iconv.encode('茶', 'gbk')
  expect((await upload(short)).body).toMatchObject({ status: 422, detail: expect.stringContaining('field `encoding`') })
  const body = new FormData()
  body.append('file', new File([short, short], 'a.txt'))
  body.append('encoding', 'gbk')
  const named = await call(`${origin}/texts`, { method: 'POST', body })
  expect((await follow(named, 'first')).body.word).toBe('茶茶')
})
