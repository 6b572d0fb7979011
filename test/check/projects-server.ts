import { check } from '../../src/check/index.ts'
import { json } from '../support/api.ts'
import { contractFile } from '../support/files.ts'
import { body, inPath, inQuery, integer, listOf, object, operation, refusals, routes, text } from './contracts.ts'
import { plainServer } from './plain-server.ts'

export const TOKENS = { ada: 'token-of-ada-1', bob: 'token-of-bob-2', root: 'token-of-root-3' }
export const as = (name) => ({ headers: { authorization: `Bearer ${TOKENS[name] ?? name}` } })

const named = object({ name: text })
const Project = object({ id: integer, name: text, owner: text, archived: { type: 'boolean' } })
const Task = object({ id: integer, name: text })
const Comment = object({ id: integer, projectId: integer, words: text })
const creates = (id, schema, sent = named) =>
  operation(id, {}, { requestBody: body(sent), responses: { 201: { description: '', ...json(schema) }, ...refusals } })
const silent = (id, more) => operation(id, {}, { responses: { 204: { description: '' }, ...refusals }, ...more })
const [id, taskId] = [inPath('id'), inPath('taskId')]

export const projectsContract = () => ({
  components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  security: [{ token: [] }],
  paths: {
    '/me': { get: operation('getMe', object({ username: text })) },
    '/export': {
      get: operation(
        'exportAll',
        {},
        { responses: { 200: { description: '', content: { 'text/csv': {} } }, ...refusals } },
      ),
    },
    '/projects': {
      get: operation('listProjects', object({ items: listOf(Project) }), {
        parameters: [inQuery('owner', text), inQuery('after', text)],
      }),
      post: creates('createProject', Project),
    },
    '/projects/{id}': {
      parameters: [id],
      get: operation('getProject', {}),
      patch: silent('renameProject', { requestBody: body(named) }),
      delete: silent('deleteProject'),
    },
    '/projects/{id}/archive': { parameters: [id], post: silent('archiveProject') },
    '/projects/{id}/reminder': { parameters: [id], post: silent('sendReminder') },
    '/projects/{id}/download': { parameters: [id], get: operation('getDownload', object({ url: text })) },
    '/projects/{id}/tasks': {
      parameters: [id],
      get: operation('listTasks', listOf(Task)),
      post: creates('createTask', Task),
    },
    '/projects/{id}/tasks/{taskId}': {
      parameters: [id, taskId],
      get: operation('getTask', Task),
      put: operation('replaceTask', Task, { requestBody: body(named) }),
      delete: silent('deleteTask'),
    },
    '/comments': {
      get: operation('listComments', listOf(Comment)),
      post: creates('createComment', Comment, object({ projectId: integer, words: text })),
    },
  },
})

/** An API of projects that belong to users, which keeps them apart except for the faults that are named. */
export function projectsApi(...faults) {
  const has = (fault) => faults.includes(fault)
  const state = { projects: [], tasks: [], comments: [] }
  let serial = 0
  const remove = (list, item) => void list.splice(list.indexOf(item), 1)
  const isNamed = ({ json: sent }) => typeof sent?.name === 'string'
  const owns = ({ user }, project) => project?.owner === user || (user === 'root' && !!project)
  const find = ({ ids }) => state.projects.find((each) => String(each.id) === ids[0])

  const onProject = (fault, act) => (request) => {
    const project = find(request)
    if (project && (owns(request, project) || has(fault))) return act(project, request)
    if (project && has(`${fault}, and refused`)) act(project, request)
    return has(`${fault} in name only`) ? (request.method === 'GET' ? [200, {}] : [204]) : [404]
  }
  const onTask = (fault, act) =>
    onProject(fault, (project, request) => {
      const task = state.tasks.find((each) => String(each.id) === request.ids[1])
      return task && (task.project === project || has(`${fault} by its id alone`)) ? act(task, request) : [404]
    })
  const shown = ({ id, name }) => ({ id, name })

  const answer = routes({
    'GET /me': ({ user }) => [200, { username: user }],
    'GET /export': (request) => {
      const rows = state.projects.filter((each) => owns(request, each) || has('projects exported'))
      return [
        200,
        `id,name\n${rows.map((each) => `${each.id},${each.name}\n`).join('')}`,
        { 'content-type': 'text/csv' },
      ]
    },
    'GET /projects': (request) => {
      const { query } = request
      if (has('projects listed on page 2') && request.user === 'bob' && !query.has('after')) {
        return [200, { items: [] }, { link: '</projects?after=a>; rel="next"' }]
      }
      const isListed = (each) =>
        owns(request, each) ||
        has('projects listed') ||
        has('projects listed on page 2') ||
        (has('projects listed by owner') && query.get('owner') === each.owner)
      return [200, { items: state.projects.filter(isListed) }]
    },
    'POST /projects': (request) => {
      if (!isNamed(request)) return [400]
      const project = { id: ++serial, name: request.json.name, owner: request.user, archived: false }
      state.projects.push(project)
      if (has('projects that ripen')) {
        project.looks = 0
        Object.defineProperty(project, 'ripe', { enumerable: true, get: () => ++project.looks > 3 })
        Object.defineProperty(project, 'looks', { enumerable: false })
      }
      return [201, project, { location: `/projects/${project.id}` }]
    },
    'GET /projects/(\\d+)': (request) =>
      has('project shown in a refusal') && find(request) && !owns(request, find(request))
        ? [403, { denied: find(request) }]
        : onProject('project read', (project) => [200, project])(request),
    'PATCH /projects/(\\d+)': (request) =>
      isNamed(request)
        ? onProject('project changed', (project) => {
            project.name = request.json.name
            return [204]
          })(request)
        : [400],
    'DELETE /projects/(\\d+)': onProject('project deleted', (project) => remove(state.projects, project) ?? [204]),
    'POST /projects/(\\d+)/archive': onProject('project archived', (project) => {
      project.archived = true
      return [204]
    }),
    'POST /projects/(\\d+)/reminder': onProject('reminder sent', () => [204]),
    'GET /projects/(\\d+)/download': onProject('download signed', () => [200, { url: `signed-${++serial}` }]),
    'GET /projects/(\\d+)/tasks': onProject('tasks listed', (project) => [
      200,
      state.tasks.filter((each) => each.project === project).map(shown),
    ]),
    'POST /projects/(\\d+)/tasks': onProject('task added', (project, request) => {
      if (!isNamed(request)) return [400]
      const task = { id: ++serial, name: request.json.name, project }
      state.tasks.push(task)
      return [201, shown(task), { location: `/projects/${project.id}/tasks/${task.id}` }]
    }),
    'GET /projects/(\\d+)/tasks/(\\d+)': onTask('task read', (task) => [200, shown(task)]),
    'PUT /projects/(\\d+)/tasks/(\\d+)': onTask('task changed', (task, request) =>
      isNamed(request) ? [200, shown(Object.assign(task, { name: request.json.name }))] : [400],
    ),
    'DELETE /projects/(\\d+)/tasks/(\\d+)': onTask('task deleted', (task) => remove(state.tasks, task) ?? [204]),
    'GET /comments': ({ user }) => [200, state.comments.filter((each) => each.user === user || has('comments listed'))],
    'POST /comments': (request) => {
      const { projectId, words } = request.json ?? {}
      if (!Number.isInteger(projectId) || typeof words !== 'string') return [400]
      return onProject('comment added', () => {
        state.comments.push({ id: ++serial, projectId, words, user: request.user })
        return [201, state.comments.at(-1)]
      })({ ...request, ids: [String(projectId)] })
    },
  })

  const handle = (request, res) => {
    const token = request.headers.authorization?.replace('Bearer ', '').replace(/-again$/, '')
    const user = Object.keys(TOKENS).find((name) => TOKENS[name] === token)
    if (user) return answer({ ...request, user }, res)
    if (token && has('bad tokens are guests'))
      return request.method === 'GET' ? answer({ ...request, user: 'guest' }, res) : [404]
    return token && has('bad tokens get 404') ? [404] : [401, undefined, { 'www-authenticate': 'Bearer' }]
  }
  return { state, handle }
}

export async function checkProjects(faults = [], { contract = projectsContract(), ...options } = {}) {
  const { state, handle } = projectsApi(...[faults].flat())
  const server = await plainServer(handle)
  const users = { ...as('ada'), otherUser: as('bob') }
  const report = await check({ contract: contractFile(contract), url: server.url, write: true, ...users, ...options })
  return { ...server, state, report }
}
