import { posix } from 'node:path'
import { expect, test } from 'vitest'
import { fieldsOf, readProjectFile } from '../support/sources.ts'

const entries = Object.values(JSON.parse(readProjectFile('package.json')).exports)
  .filter(({ types }) => types)
  .map(({ types }) => types.replace('./dist/', 'src/').replace('.d.ts', '.ts'))

const DECLARATION = String.raw`(?:async )?(?:function\*?|class|interface|type|const) `

/** Each name in an entry's `export … from` or `import … from`, with the file that it comes from. */
function namesFrom(path, keyword) {
  const lists = readProjectFile(path).matchAll(new RegExp(`^${keyword} (?:type )?\\{([^}]+)\\} from '(\\..+)'`, 'gm'))
  return [...lists].flatMap(([, names, from]) =>
    names.match(/\w+(?=\s*(,|$))/g).map((name) => ({ name, path: posix.join(posix.dirname(path), from) })),
  )
}

function exportsOf(path) {
  const own = [...readProjectFile(path).matchAll(new RegExp(`^export ${DECLARATION}(\\w+)`, 'gm'))]
  return [...own.map(([, name]) => ({ name, path })), ...namesFrom(path, 'export')]
}

/** The fields without a doc comment, including those that an interface inherits. */
function undocumentedFields({ name, path }) {
  const text = readProjectFile(path)
  const own = (fieldsOf(text, name) ?? []).filter((field) => !field.isDocumented && field.name !== 'constructor')
  const parents = text.match(new RegExp(`interface ${name}\\b(?:<.*?>)? extends (.*) \\{`))?.[1].match(/\w+/g) ?? []
  const imported = namesFrom(path, 'import')
  return [
    ...own.map((field) => `${path}: ${name}.${field.name}`),
    ...parents.flatMap((parent) =>
      undocumentedFields(imported.find((each) => each.name === parent) ?? { name: parent, path }),
    ),
  ]
}

test.each(entries)('every export of %s has a doc comment, and so do its fields', (entry) => {
  const exported = exportsOf(entry)
  expect(exported.length).toBeGreaterThan(2)
  expect(readProjectFile(entry)).not.toMatch(/^export \*/m)
  const missing = exported.flatMap(({ name, path }) => [
    ...(new RegExp(`\\*/\\nexport ${DECLARATION}${name}\\b`).test(readProjectFile(path)) ? [] : [`${path}: ${name}`]),
    ...undocumentedFields({ name, path }),
  ])
  expect([...new Set(missing)]).toEqual([])
})
