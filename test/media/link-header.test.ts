import { expect, test } from 'vitest'
import { readLinkHeader, writeLinkHeader } from '../../src/media/link-header.ts'

test('commas and semicolons in an address or a title split nothing, and each relation is a link', () => {
  expect(readLinkHeader('</a,b;c>; title="x, \\"y\\"; z"; REL="next last"; rel=other, </d>;rel=up, </no-rel>')).toEqual(
    [
      { href: '/a,b;c', rel: 'next', title: 'x, "y"; z' },
      { href: '/a,b;c', rel: 'last', title: 'x, "y"; z' },
      { href: '/d', rel: 'up' },
    ],
  )
})

test('the header leaves out templates, and stops before it outgrows a proxy', () => {
  const links = Array.from({ length: 200 }, (_, n) => ({ rel: `r${n}`, href: `/items/${n}`, templated: n === 0 }))
  const header = writeLinkHeader(links)
  expect(header.length).toBeLessThan(2600)
  expect(readLinkHeader(header)[0]).toEqual({ href: '/items/1', rel: 'r1' })
})

test('nothing after a quote that never closes is taken for a link', () => {
  expect(readLinkHeader('</a>; rel=next; title="x, </b>; rel=prev').map(({ href }) => href)).toEqual(['/a'])
})
