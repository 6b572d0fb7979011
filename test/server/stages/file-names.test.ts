import { expect, test } from 'vitest'
import { serveWithClient } from '../../support/client.ts'

const schema = { type: 'object', properties: { file: { type: 'string', format: 'binary' }, note: { type: 'string' } } }
const requestBody = { required: true, content: { 'multipart/form-data': { schema } } }
const responses = { 200: { description: 'What came', content: { 'application/json': { schema: { type: 'object' } } } } }
const start = () =>
  serveWithClient(
    { paths: { '/a': { post: { operationId: 'take', requestBody, responses } } } },
    { handlers: { take: ({ body }) => ({ status: 200, body: { name: body.file?.name, note: body.note } }) } },
  )

const NAMES = [
  '12" ruler.pdf',
  'two\r\nlines.txt',
  'AC\\DC.mp3',
  'a\\\\b',
  'ends\\',
  '100% größe 日本.txt',
  'a%20b; c=".txt',
]

async function sendPart(url, headers, content = '') {
  const body = Buffer.from(`--b\r\nContent-Disposition: form-data; ${headers}\r\n\r\n${content}\r\n--b--\r\n`, 'latin1')
  const init = { method: 'POST', body, headers: { 'content-type': 'multipart/form-data; boundary=b' } }
  return (await fetch(`${url}/a`, init)).json()
}

test('a file keeps its name, sent by fetch or by the SDK, which can also send a typed %22', async () => {
  const { url, client } = await start()
  for (const name of NAMES) {
    const body = new FormData()
    body.append('file', new File(['x'], name))
    expect(await (await fetch(`${url}/a`, { method: 'POST', body })).json()).toEqual({ name })
  }
  for (const name of [...NAMES, '12%22 ruler "é".pdf', '%0A']) {
    expect((await client.take({ body: { file: new File(['x'], name) } })).data).toEqual({ name })
  }
})

test('names as older clients spell them are read, and never hold a folder', async () => {
  const { url } = await start()
  for (const [sent, name] of [
    ['filename="12\\" ruler.pdf"', '12" ruler.pdf'],
    ['filename="caf\xe9 cr\xe8me.txt"', 'café crème.txt'],
    ["filename*=UTF-8''%2522.txt", '%22.txt'],
    ['filename=plain.txt', 'plain.txt'],
    ['filename="C:\\Users\\me\\a.txt"', 'a.txt'],
    ['filename="a\\..\\..\\b.txt"', 'b.txt'],
    ['filename="../../etc/passwd"', 'passwd'],
    ['filename=".."', ''],
  ]) {
    expect(await sendPart(url, `name="file"; ${sent}`, 'x')).toEqual({ name })
  }
})

test('a text part is read by its charset, and is never garbled without one', async () => {
  const { url } = await start()
  for (const headers of ['name="note"', 'name="note"; filename="note.txt"']) {
    const labelled = `${headers}\r\nContent-Type: text/plain; charset=windows-1251`
    expect(await sendPart(url, labelled, '\xd7\xe0\xe9')).toEqual({ note: 'Чай' })
    expect(await sendPart(url, headers, '\xc3\xa9')).toEqual({ note: 'é' })
    expect(await sendPart(url, headers, '\xd7\xe0\xe9')).toMatchObject({
      status: 400,
      errors: [{ pointer: '/note', detail: expect.stringContaining('name its charset') }],
    })
  }
})
