import { json, ok, ref } from '../../support/api.ts'
import { integer, object, query, resource, serial, text } from '../../support/mock.ts'

const inPath = (...names) => names.map((name) => ({ name, in: 'path', required: true, schema: integer }))
const done = { 204: { description: 'Done' } }
const many = (name) => ({ type: 'array', items: ref(name) })

const paths = {
  ...resource('/owners/{ownerId}', ref('Owner')),
  ...resource('/pets/{id}', ref('Pet'), {
    list: object({ items: many('Pet'), total: integer }, ['items']),
    parameters: query({ limit: integer, offset: integer }),
  }),
  ...resource('/owners/{ownerId}/pets/{petId}', ref('Pet')),
  ...resource('/owners/{ownerId}/notes/{noteId}', ref('Note')),
  ...resource('/clinics/{id}', ref('Clinic')),
  '/pets/count': { get: { responses: ok(integer) } },
  '/pets/import': { post: { responses: done } },
  '/pets/{petId}/adoption': { parameters: inPath('petId'), post: { responses: done } },
  '/pets/{id}/photo': { parameters: inPath('id'), get: { responses: done } },
  '/me': { get: { responses: ok(ref('Owner')) }, patch: { requestBody: json(ref('Owner')), responses: done } },
  '/featured': { get: { responses: ok(object({ id: integer, winner: ref('Pet') })) } },
  '/settings': { get: { responses: ok(object({ theme: text })) } },
  '/settings/theme': { put: { responses: done } },
}

// Each id is its method and path, such as `get /pets/{id}`.
for (const [path, item] of Object.entries(paths)) {
  for (const [method, operation] of Object.entries(item)) {
    if (method !== 'parameters') operation.operationId = `${method} ${path}`
  }
}

/** A contract with shared, nested and referring resources, actions, and paths that are no resource. */
export const PETS = {
  paths,
  components: {
    schemas: {
      Owner: object({ id: serial, name: text }, ['name']),
      Pet: object({ id: serial, name: text, ownerId: integer, clinicId: integer }, ['name']),
      Note: object({ id: serial, words: text }),
      Clinic: object({ id: serial, town: text }),
    },
  },
}
