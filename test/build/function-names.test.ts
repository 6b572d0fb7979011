import { runInNewContext } from 'node:vm'
import { transformSync } from 'esbuild'
import { expect, test } from 'vitest'
import { withoutNeedlessNaming } from '../../src/build/function-names.ts'

const SOURCE = `(() => {
  function declared() {}
  const arrow = async () => { const inner = function () {}; return inner }
  const own = function other() {}
  let late
  late = () => {}
  const object = { field: () => {}, 'two words': () => {} }
  class Kept {}
  return [declared, arrow, own, late, ...Object.values(object), Kept].map(({ name }) => name).join()
})()`

test('functions have the names that they have in the source, and all code keeps its position', () => {
  const { code } = transformSync(SOURCE, { keepNames: true })
  const result = withoutNeedlessNaming(code)
  expect(runInNewContext(result)).toBe(runInNewContext(SOURCE))
  expect([...result].every((character, at) => character === ' ' || character === code[at])).toBe(true)
  for (const name of ['declared', 'arrow', 'inner', 'late', 'field']) {
    expect([name, code.includes(`"${name}"`), result.includes(`"${name}"`)]).toEqual([name, true, false])
  }
})

test('a function that the bundler renamed is still given its name', () => {
  const code = '{ const run2 = __name(() => {}, "run"); function go2() {}\n__name(go2, "go"); }'
  expect(withoutNeedlessNaming(code)).toBe(code)
})
