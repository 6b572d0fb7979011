import { expect, test } from 'vitest'
import { generateTypes } from '../../src/generate/handler-types.ts'
import { compileCases, modelOf } from './compiler.ts'

const CONTRACT = `openapi: 3.1.0
info: { title: Books, version: '1' }
paths:
  /book:
    get:
      operationId: getBook
      responses:
        200: { description: OK, content: { application/json: { schema: { $ref: '#/components/schemas/Book' } } } }
        404: { description: Missing }
  /shelf:
    get:
      operationId: getShelf
      responses:
        200:
          description: OK
          content:
            application/json:
              schema: { required: [items], properties: { items: { items: { $ref: '#/components/schemas/Book' } } } }
        409: { description: Locked, content: { application/json: { schema: { required: [holder] } } } }
components:
  schemas:
    Book:
      type: object
      required: [id, title]
      properties: { id: { type: integer }, title: { type: string }, author: { type: object, required: [name] } }
`
const PREAMBLE = `import type { Book, Handlers, Replies } from './api.ts'
declare const row: { id: number }
declare const found: boolean`

/** The `return` is on line 7. */
const method = (head, body) =>
  `const handlers: Partial<Handlers> = {
    ${head} {
      if (!found) throw new Error()
      return { status: 200, body: ${body} }
    },
  }`
const ASYNC = "async getBook(): Promise<Replies['getBook']>"

const CASES = [
  ['an async handler', method(ASYNC, 'row'), 'title'],
  ['a handler that is not async', method("getBook(): Replies['getBook']", 'row'), 'title'],
  ['a body that is written out', method(ASYNC, '{ id: 1 }'), 'title'],
  ['a nested object', method(ASYNC, "{ id: 1, title: '', author: {} }"), 'name'],
  ['a page of rows', method("async getShelf(): Promise<Replies['getShelf']>", '{ items: [row] }'), 'title'],
  ['a function that makes a body', '\n\n\nconst present = (): Book.Reply => row', 'title'],
]
const errors = await compileCases(CASES, PREAMBLE, { 'api.ts': generateTypes(await modelOf(CONTRACT)) })

test.each(CASES)(
  "with a return type, the compiler's first line names the missing field of %s",
  (sentence, _, field) => {
    expect(errors[sentence].split('\n')[0]).toMatch(new RegExp(`^case\\d\\.ts\\(7,.*Property '${field}' is missing`))
    expect(errors[sentence].length).toBeLessThan(500)
  },
)
