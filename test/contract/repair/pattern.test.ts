import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toJavaScriptPattern } from '../../../src/contract/repair/pattern.ts'
import { compilePattern } from '../../../src/contract/schema/tree.ts'

const raw = String.raw

test.for([
  ['(?i)^ab[c-e]$', ['aBD', 'Abc'], ['abf']],
  ['^(?i)[^a-c-]x', ['dX'], ['Ax', '-x']],
  ['(?s)^a.b$', ['a\nb'], ['ab']],
  ['(?x) ^ a + b $ # comment', ['aab'], ['a b']],
  [raw`\A\d+\z`, ['12'], ['A12z', '1a']],
  [raw`^(?P<q>['"]).*(?P=q)$`, ['"a"'], [`"a'`]],
  [raw`^\d++(?>x|y)\+$`, ['1x+'], ['x+']],
  ['^[[:alpha:][:digit:]_]+$', ['a1_'], ['a-', ':]']],
  [raw`^\p{Alpha}\P{Digit}\p{XDigit}$`, ['a-F'], ['a1F']],
  [raw`^[\p{L}\_\ \-\']+$`, ["Zoë O'-_"], ['p{L}']],
  [raw`^\p{IsCyrillic}\pL$`, ['жa'], ['aa']],
  [raw`^[\w-\p{L}]+$`, ['é-_'], ['!']],
  [raw`^\Qa.b*\E\h\x{e9}$`, ['a.b* é'], ['axb é']],
  ['/^[a-z]+$/i', ['aB'], ['/a/']],
])('%s keeps its meaning', ([pattern, matching, others]) => {
  const expression = compilePattern(toJavaScriptPattern(pattern))
  expect([...matching, ...others].filter((text) => expression.test(text))).toEqual(matching)
})

test.for([raw`^\d{3}\-\w+$`, raw`^\p{Lu}\p{Ll}*$`, '/api/', raw`^C:\\Apps$`, '^(?<a>x)(?!y)', '^[a-z]{2}$'])(
  '%s is JavaScript, and stays as it is',
  (pattern) => expect(toJavaScriptPattern(pattern)).toBe(pattern),
)

test.for(['(a', '[b-a]', '(?(1)a|b)', '(?R)', raw`a\Kb`, raw`[\p{L}&&[^a]]`, 'a(?i:b)c(?U)'])(
  '%s has no equal',
  (pattern) => {
    expect(toJavaScriptPattern(pattern)).toBeUndefined()
  },
)

test('whatever it gives compiles, and is not changed again', () => {
  const pieces = fc.constantFrom(
    ...raw`a Z 0 - ^ $ [ ] ( ) { } + * ? . | \ \d \A \z \h \_ \p{L} \Q \E (?i) (?> [:alpha:] {2} /`.split(' '),
  )
  const property = fc.property(fc.array(pieces, { maxLength: 8 }), (parts) => {
    const pattern = toJavaScriptPattern(parts.join(''))
    fc.pre(pattern !== undefined)
    compilePattern(pattern)
    expect(toJavaScriptPattern(pattern)).toBe(pattern)
  })
  fc.assert(property, { seed: 5, numRuns: 500 })
})
