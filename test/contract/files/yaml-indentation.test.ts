import { expect, test } from 'vitest'
import { load } from '../../support/contracts.ts'

test.for([`'it''s'`, `"say \\"hi\\""`, `it's`, `'a: b'`, `"back\\\\"`, `a#b`, `&name 'a'`, `'a' `])(
  'quoted text that is not indented enough is read after the key %s',
  async (key) => {
    const contract = await load(`
openapi: 3.1.0
x-words:
  ${key}: 'one'
  inner:
    ${key.replace('name', 'other')}: "two
  lines"
info:
  title: T
  version: '1'
  description: "first
second"
`)
    expect(contract.description).toBe('first second')
    expect(Object.values(contract.document['x-words'].inner)).toEqual(['two lines'])
  },
)
