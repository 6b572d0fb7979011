import { createHash } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { runSuite } from '../../src/check/suite.ts'
import { loadContract } from '../../src/contract/load.ts'
import { parsed, plainServer } from './plain-server.ts'

export const NOTES = fileURLToPath(new URL('fixtures/notes.yaml', import.meta.url))
export const TOKEN = 'open-sesame-0123'
export const SIGNED_IN = { Authorization: `Bearer ${TOKEN}` }

const refuse = (status, message, headers) => [status, { message }, headers]

/** Loaded once, so that its schemas are compiled once. */
const contract = await loadContract(NOTES)

/** Checks a notes server that has one fault, or none. */
export async function checkNotes(fault, options = {}) {
  const server = await notesServer(fault)
  const report = await runSuite(contract, { url: server.url, headers: SIGNED_IN, write: true, ...options })
  return { ...server, report }
}

/** Keeps to fixtures/notes.yaml and to HTTP, but for the one `fault`. It shares no code with the toolkit. */
export async function notesServer(fault) {
  const is = (name) => fault === name
  const notes = new Map([1, 2, 3, 4, 5].map((id) => [id, { id, title: `Note ${id}`, stars: id % 2 }]))
  const answers = new Map()
  let lastId = notes.size

  const shown = (note) => ({
    ...note,
    ...(is('wrong type in a body') && { stars: String(note.stars) }),
    ...(is('missing member in a body') && { stars: undefined }),
    _links: {
      self: { href: `/v1/notes/${note.id}` },
      collection: { href: is('dead link in a body') ? '/v1/all' : '/v1/notes' },
    },
  })
  const tagOf = (note, type = 'json') => {
    const hash = createHash('sha256')
      .update(JSON.stringify([is('ETag that never changes') ? note.id : note, type]))
      .digest('hex')
    return is('unquoted ETag') ? hash : `"${hash}"`
  }

  function flawIn(body) {
    if (typeof body !== 'object' || body === null || Array.isArray(body)) return 'not an object'
    const { title, stars = 0, colour = 'red', code = 'ABC', tags = [], ...others } = body
    const length = [...String(title)].length
    const flaws = {
      'required not enforced': title === undefined,
      'type not enforced': title !== undefined && typeof title !== 'string' && title !== null,
      'null not refused': title === null,
      'minLength not enforced': length < 1,
      'maxLength off by one': length === 121,
      'too long': length > 121 || (is('maxLength too strict') && length === 120),
      'integer not enforced': typeof stars === 'number' && !Number.isInteger(stars),
      'minimum off by one': stars === -1,
      'maximum off by one': stars === 6,
      'out of range': typeof stars !== 'number' || stars < -1 || stars > 6,
      'enum not enforced': typeof colour === 'string' && !['red', 'green'].includes(colour),
      'pattern not enforced': typeof code === 'string' && !/^[A-Z]{3}$/.test(code),
      'not text': !Array.isArray(tags) || [colour, code, ...tags].some((each) => typeof each !== 'string'),
      'maxItems off by one': Array.isArray(tags) && tags.length > 3,
      'uniqueItems not enforced': Array.isArray(tags) && new Set(tags).size < tags.length,
      'unknown member accepted': Object.keys(others).length > 0,
    }
    return Object.keys(flaws).find((name) => flaws[name] && !is(name))
  }

  function readNote({ headers, text }) {
    if (headers['content-type'] !== 'application/json' && text && !is('any media type accepted'))
      return [refuse(415, 'Send JSON.')]
    const body = parsed(text)
    if (body === undefined && text && is('crash on malformed JSON')) return [refuse(500, 'SyntaxError')]
    const flaw = flawIn(body)
    if (flaw) return [refuse(400, flaw)]
    if (is('crash on a quote') && body.title.includes("'")) return [refuse(500, 'syntax error in SQL')]
    return [undefined, { ...body, title: String(body.title), stars: Math.trunc(body.stars ?? 0) }]
  }

  function list({ query }) {
    const [limit, sort] = [query.get('limit') ?? '20', query.get('sort') ?? 'id']
    const most = is('query maximum not enforced') ? Infinity : 50
    if (!/^\d+$/.test(limit) || limit < 1 || limit > most || !['id', 'stars'].includes(sort))
      return refuse(400, 'Bad query.')
    if (is('crash at a boundary') && limit === '50') return refuse(500, 'Index out of range.')
    const rank = (note) => note[sort] * 1e6 + (sort === 'id' || !is('cursor that loses ties') ? note.id : 0)
    const cursor = Number(query.get('cursor') ?? -1)
    const rest = [...notes.values()]
      .sort((a, b) => rank(a) - rank(b))
      .filter((note) => (is('pages that repeat') ? rank(note) >= cursor : rank(note) > cursor))
      .slice(is('pages that skip') && cursor > 0 ? 1 : 0)
    const items = rest.slice(0, Number(limit))
    const nextCursor =
      rest.length > items.length + Number(is('last page lost')) * 2 ? String(rank(items.at(-1))) : undefined
    const total = is('missing header') ? undefined : is('wrong type in a header') ? 'many' : notes.size
    if (is('malformed JSON')) return [200, '{"items": [', { 'x-total': total }]
    if (is('undeclared media type')) return [200, '<p>Notes</p>', { 'x-total': total, 'content-type': 'text/html' }]
    const link = is('dead link in a header') ? '</v1/help>; rel="help"' : undefined
    return [is('undeclared status') ? 203 : 200, { items: items.map(shown), nextCursor }, { 'x-total': total, link }]
  }

  function create(request) {
    const [refusal, body] = readNote(request)
    if (refusal) return refusal
    const key = request.headers['idempotency-key']
    const earlier = is('key ignored') ? undefined : answers.get(key)
    if (earlier && !is('key replayed and run again')) return earlier
    const note = { ...body, id: ++lastId }
    if (!is('created and not stored')) notes.set(note.id, note)
    const location = is('no Location')
      ? undefined
      : is('wrong Location')
        ? `/v1/note/${note.id}`
        : `/v1/notes/${note.id}`
    const answer = earlier ?? [201, shown(note), { location }]
    if (key) answers.set(key, answer)
    return answer
  }

  function get({ headers, method }, note) {
    const asText = headers.accept === 'text/plain'
    if (asText && is('declared type refused')) return refuse(406, 'Only JSON.')
    const common = { etag: tagOf(note, asText ? 'text' : 'json'), vary: is('no Vary') ? undefined : 'Accept' }
    const given = headers['if-none-match']
    if (given && (is('304 for any ETag') || (given === common.etag && !is('no 304')))) {
      return [304, undefined, is('bare 304') ? {} : common]
    }
    if (method === 'HEAD' && is('HEAD of another length')) return [200, {}, common]
    return asText
      ? [200, note.title, { ...common, 'content-type': 'text/plain; charset=utf-8' }]
      : [200, shown(note), common]
  }

  function change(request, note) {
    const given = request.headers['if-match']
    const isPut = request.method === 'PUT'
    if (isPut && !given && !is('required header not enforced')) return refuse(428, 'Send If-Match.')
    const ignores = is(isPut ? 'stale PUT accepted' : 'stale DELETE accepted')
    const matches = given === '*' || (given === tagOf(note) && !(isPut && is('current ETag refused')))
    if (given && !matches && !ignores) return refuse(412, 'It has changed.')
    if (!isPut) {
      if (is('deleted and still listed')) note.hidden = true
      else if (is('deleted softly')) note.deleted = true
      else if (!is('deleted and still there')) notes.delete(note.id)
      return [204]
    }
    const [refusal, body] = readNote(request)
    if (refusal) return refusal
    if (!is('update lost')) notes.set(note.id, { ...body, id: note.id })
    return [200, shown({ ...body, id: note.id })]
  }

  function answer(request, res) {
    const { method, path, headers } = request
    const [found, id] = path.match(/^\/v1\/notes(?:\/([^/]+))?$/) ?? []
    if (!found || (method === 'HEAD' && is('HEAD not routed'))) return refuse(404, 'No such path.')
    const allowed = id ? ['GET', 'HEAD', 'PUT', 'DELETE'] : ['GET', 'HEAD', 'POST']
    if (
      !allowed.includes(method) ||
      (method === 'HEAD' && is('HEAD refused')) ||
      (method === 'PUT' && is('PUT not routed'))
    ) {
      return refuse(405, 'No such method.', is('405 without Allow') ? {} : { allow: allowed.join(', ') })
    }
    if (method === 'HEAD' && !id && is('HEAD with a body')) {
      return void res.socket.end('HTTP/1.1 200 OK\r\nContent-Type: application/json\r\n\r\n{}')
    }
    if (!id && method !== 'POST') return list(request)
    const known = is('any token accepted') ? headers.authorization : headers.authorization === SIGNED_IN.Authorization
    if (!known && !is(`open ${method}`)) {
      return refuse(401, 'Sign in.', is('401 without a challenge') ? {} : { 'www-authenticate': 'Bearer' })
    }
    if (!id) return create(request)
    const note = /^\d+$/.test(id) ? notes.get(Number(id)) : undefined
    if (id === '0' && is('connection cut')) return void res.destroy()
    if (!note || note.hidden)
      return is('crash on an unknown id') && id > 1e6 ? refuse(500, 'No row.') : refuse(404, 'No such note.')
    return method === 'GET' || method === 'HEAD' ? get(request, note) : change(request, note)
  }

  const server = await plainServer(answer)
  return { ...server, url: `${server.url}/v1`, notes }
}
