import { describe, expect, test } from 'vitest'
import { formatReport } from '../../src/check/index.ts'
import { loadContract } from '../../src/contract/load.ts'
import { contractFile, folderWith } from '../support/files.ts'
import { body, inPath, integer, listOf, object, operation, routes, text } from './contracts.ts'
import { checkPlain, codes } from './plain-server.ts'
import { as, checkProjects, projectsApi, projectsContract, TOKENS } from './projects-server.ts'

const verdicts = ({ isolation }) => Object.fromEntries(isolation.map(({ id, result }) => [id, result]))

describe('a server that keeps its users apart', () => {
  test.each([1, 2])('passes with the seed %s, and keeps no project of either user', async (seed) => {
    const { report, state } = await checkProjects([], { seed, requireAll: true })
    expect(report).toMatchObject({ ok: true, faults: [], errors: [], changed: [] })
    expect(report.isolation.filter(({ result }) => result !== 'isolated')).toEqual([])
    expect(report.isolation).toHaveLength(14)
    expect(state.projects).toEqual([])
  })

  test.each([
    'project read in name only',
    'project changed in name only',
    'project deleted in name only',
    'project archived in name only',
    'projects that ripen',
  ])('%s is no fault between users', async (trait) => {
    const { report } = await checkProjects(trait, { only: ['*Project', 'createTask'] })
    expect(codes(report.faults).filter((code) => code.startsWith('other-user'))).toEqual([])
    expect(new Set(Object.values(verdicts(report)))).toEqual(new Set(['isolated']))
  })

  test('an action that accepts any id and shows no effect is untested, which fails requireAll', async () => {
    const { report } = await checkProjects('reminder sent in name only', {
      requireAll: true,
      only: ['sendReminder', 'getProject'],
    })
    expect(report).toMatchObject({ ok: false, faults: [] })
    expect(formatReport(report)).toMatch(/Not tested with the second user\n {2}sendReminder\n {4}It accepts any id/)
  })

  test("where each user's ids start at 1, the second user's own records are neither reported nor touched", async () => {
    const Note = object({ id: integer, title: text })
    const own = () => Array.from({ length: 50 }, (_, index) => ({ id: index + 1, title: `Of Bob ${index}` }))
    const notes = { [as('ada').headers.authorization]: [], [as('bob').headers.authorization]: own() }
    const answer = routes({
      'GET /notes': ({ mine }) => [200, mine.filter(Boolean)],
      'POST /notes': ({ mine, json }) => [200, mine[mine.push({ id: mine.length + 1, title: json?.title }) - 1]],
      'GET /notes/(\\d+)': ({ mine, ids }) => (mine[ids[0] - 1] ? [200, mine[ids[0] - 1]] : [404]),
      'DELETE /notes/(\\d+)': ({ mine, ids }) => (mine[ids[0] - 1] && delete mine[ids[0] - 1] ? [200, {}] : [404]),
    })
    const paths = {
      '/notes': {
        get: operation('list', listOf(Note)),
        post: operation('create', Note, { requestBody: body(object({ title: text })) }),
      },
      '/notes/{id}': { parameters: [inPath('id')], get: operation('get', Note), delete: operation('remove') },
    }
    const { report } = await checkPlain(
      { ...projectsContract(), paths },
      (request) =>
        notes[request.headers.authorization]
          ? answer({ ...request, mine: notes[request.headers.authorization] })
          : [401],
      { write: true, ...as('ada'), otherUser: as('bob') },
    )
    expect(verdicts(report)).toEqual({ list: 'isolated', get: 'isolated', remove: 'untested' })
    expect(notes[as('bob').headers.authorization]).toEqual(own())
  })
})

describe('a server with one fault between users', () => {
  test.each([
    ['project read', 'other-user-read', 'getProject', /read the first user's project, in a 200/],
    ['project shown in a refusal', 'other-user-read', 'getProject', /in a 403/],
    ['download signed', 'other-user-read', 'getDownload', /read the first user's project/],
    ['projects listed', 'other-user-list', 'listProjects', /list contains a project/],
    ['projects listed on page 2', 'other-user-list', 'listProjects', /list contains a project/],
    ['projects listed by owner', 'other-user-list', 'listProjects', /list contains a project/],
    ['projects exported', 'other-user-list', 'exportAll', /contains the first user's project/],
    ['comments listed', 'other-user-list', 'listComments', /list contains a comment/],
    ['project changed', 'other-user-write', 'renameProject', /changed the first user's project\./],
    ['project changed, and refused', 'other-user-write', 'renameProject', /although the response was 404/],
    ['project deleted', 'other-user-write', 'deleteProject', /deleted the first user's project\./],
    ['project deleted, and refused', 'other-user-write', 'deleteProject', /deleted .* although/],
    ['project archived', 'other-user-write', 'archiveProject', /changed/],
    ['project archived, and refused', 'other-user-write', 'archiveProject', /although/],
    ['reminder sent', 'other-user-write', 'sendReminder', /got 204/],
    ['tasks listed', 'other-user-list', 'listTasks', /list contains a task/],
    ['task added', 'other-user-write', 'createTask', /changed the first user's project/],
    ['task added, and refused', 'other-user-write', 'createTask', /although/],
    ['task read', 'other-user-read', 'getTask', /task, in a 200/],
    ['task read by its id alone', 'other-user-read', 'getTask', /through a project of their own/],
    ['task changed by its id alone', 'other-user-write', 'replaceTask', /changed .* through a project of their own/],
    ['task deleted by its id alone', 'other-user-write', 'deleteTask', /deleted .* through a project of their own/],
    ['comment added', 'other-user-write', 'createComment', /project got 201/],
  ])('%s is reported once, as %s', async (fault, code, id, message) => {
    const { report } = await checkProjects(fault, { only: [id] })
    expect(report.faults).toMatchObject([{ code, operations: [id], message: expect.stringMatching(message) }])
    expect(report.faults[0].curl).toContain('"authorization: $OTHER_AUTHORIZATION"')
    expect(report.ok).toBe(false)
    expect(verdicts(report)[id]).toBe('exposed')
  })

  test("no report holds either user's token, though the server repeats it", async () => {
    const { handle } = projectsApi()
    const echo = (request) =>
      request.method === 'DELETE'
        ? [500, { message: `No luck for ${request.headers.authorization?.slice(7)}` }]
        : handle(request)
    const options = { write: true, ...as('ada'), otherUser: as('bob'), only: ['deleteProject'] }
    const { report } = await checkPlain(
      projectsContract(),
      (request) => (request.headers.authorization?.includes('ada') ? handle(request) : echo(request)),
      options,
    )
    for (const output of [JSON.stringify(report), formatReport(report), formatReport(report, 'junit')]) {
      expect(output).toContain('No luck for ***')
      expect(output).not.toMatch(new RegExp(Object.values(TOKENS).join('|')))
    }
  })
})

describe('what is meant for every user', () => {
  const withItem = (change) => {
    const contract = projectsContract()
    change(contract.paths['/projects/{id}'])
    return { contract }
  }

  test('x-shared: read on a path allows reading, and not deleting', async () => {
    const options = withItem((item) => Object.assign(item, { 'x-shared': 'read' }))
    const { report } = await checkProjects(['project read', 'project deleted'], options)
    expect(report.faults).toMatchObject([{ operations: ['deleteProject'] }])
    expect(verdicts(report).getProject).toBe('shared')
  })

  test('an operation whose credentials are optional is public', async () => {
    const { report } = await checkProjects(
      'project read',
      withItem((item) => Object.assign(item.get, { security: [{}, { token: [] }] })),
    )
    expect(report.faults).toEqual([])
    expect(verdicts(report).getProject).toBe('public')
  })

  test('the nearest x-shared decides, and one in another form shares nothing', async () => {
    const paths = {
      '/a': { get: operation('inherits'), post: operation('writes'), put: operation('own', {}, { 'x-shared': true }) },
      '/b': { 'x-shared': false, get: operation('closed') },
      '/c': { get: operation('foreign', {}, { 'x-shared': 'team' }) },
    }
    const { operations, warnings } = await loadContract(contractFile({ 'x-shared': 'read', paths }))
    expect(operations.filter(({ shared }) => shared).map(({ id }) => id)).toEqual(['inherits', 'own'])
    expect(codes(warnings)).toEqual(['foreign-extension'])
  })

  test('an OpenAPI overlay can declare it', async () => {
    const actions = [{ target: "$.paths['/projects/{id}'].get", update: { 'x-shared': true } }]
    const folder = folderWith({ 'shared.json': { overlay: '1.0.0', info: { title: 'Shared', version: '1' }, actions } })
    const { report } = await checkProjects('project read', {
      overlays: [`${folder}/shared.json`],
      only: ['getProject', 'deleteProject'],
    })
    expect([report.ok, verdicts(report).getProject]).toEqual([true, 'shared'])
  })

  test('RAML says it with an annotation, in an overlay too', async () => {
    const folder = folderWith({
      'api.raml':
        '#%RAML 1.0\ntitle: T\nannotationTypes: { shared: any }\n/a:\n  (shared): read\n  get:\n  post:\n/b:\n  post:\n',
      'overlay.raml': '#%RAML 1.0 Overlay\nextends: api.raml\n/b:\n  post:\n    (shared): true\n',
    })
    const { operations } = await loadContract(`${folder}/overlay.raml`)
    expect(
      operations
        .filter(({ shared }) => shared)
        .map(({ method, path }) => method + path)
        .sort(),
    ).toEqual(['GET/a', 'POST/b'])
  })
})

describe('a second user who proves nothing', () => {
  test.each([
    ['the same header', { headers: { Authorization: `bearer  ${TOKENS.ada}` } }, /the same as the first/],
    ['another token of the same account', as(`${TOKENS.ada}-again`), /first user's account/],
    ['an invalid token', as('invalid-token'), /credentials are refused: getMe returned 401/],
    ['a header that is no credential', { headers: { 'x-trace': '1' } }, /credentials are refused/],
    ['nothing', {}, /has no credentials/],
  ])('with %s stops the run', async (_, otherUser, message) => {
    await expect(checkProjects([], { otherUser })).rejects.toThrow(message)
  })

  test.each(['bad tokens get 404', 'bad tokens are guests'])('fails the run where %s', async (trait) => {
    const { report } = await checkProjects(trait, { otherUser: as('invalid-token') })
    expect(report).toMatchObject({
      ok: false,
      isolation: [],
      errors: [expect.stringMatching(/^No secured operation accepted/)],
    })
    expect(formatReport(report, 'junit')).toMatch(/errors="1".*<error message="No secured/s)
  })

  test('fails the run if the token expires on the way', async () => {
    const { handle } = projectsApi('project deleted')
    let left = 8
    const expiring = (request) =>
      request.headers.authorization?.includes('bob') && left-- <= 0 ? [404] : handle(request)
    const { report } = await checkPlain(projectsContract(), expiring, {
      write: true,
      ...as('ada'),
      otherUser: as('bob'),
    })
    expect(report).toMatchObject({ ok: false, errors: [expect.stringMatching(/stopped working/)] })
    expect(Object.values(verdicts(report))).not.toContain('isolated')
  })

  test('fails the run if everything is shared', async () => {
    const { report } = await checkProjects([], { contract: { ...projectsContract(), 'x-shared': true } })
    expect(report).toMatchObject({
      ok: false,
      faults: [],
      errors: [expect.stringMatching(/^No operation could be tested/)],
    })
  })

  test('an admin fails the run, with a hint where the contract names the scope', async () => {
    const contract = projectsContract()
    contract.paths['/projects/{id}'].delete.security = [{ token: ['admin'] }]
    const { report } = await checkProjects([], { contract, otherUser: as('root') })
    expect(report.faults.find(({ operations }) => operations[0] === 'deleteProject').message).toMatch(
      /has the scope admin/,
    )
  })

  test('needs write', async () => {
    await expect(checkProjects([], { write: false })).rejects.toThrow(/needs --write/)
  })
})
