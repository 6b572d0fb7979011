import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { folderWith, projectRoot } from '../support/files.ts'

const proseOf = (path) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '')

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

function brokenLinks(root, page) {
  const path = join(root, page)
  const links = [...proseOf(path).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link]) => link)
  return links.filter((link) => {
    const [file, anchor] = link.split('#')
    const target = file ? join(dirname(path), file) : path
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))
  })
}

const docs = readdirSync(join(projectRoot, 'docs'), { recursive: true }).map((name) => join('docs', name))
const pages = [...readdirSync(projectRoot), ...docs].filter((name) => name.endsWith('.md'))

test('no page cites a folder beside the checkout, which readers do not have', () => {
  const cites = (page) => /\.\.\/shared\b/.test(readFileSync(join(projectRoot, page), 'utf8'))
  expect([...pages, 'templates/project/README.md'].filter(cites)).toEqual([])
})

test("the manual's links lead to files and headings that exist", () => {
  expect(pages.flatMap((page) => brokenLinks(projectRoot, page).map((link) => `${page}: ${link}`))).toEqual([])
})

test('a link to a missing file or heading is found', () => {
  const root = folderWith({ 'a.md': '# A `b`\n[1](#a-b) [2](#c) [3](d.md) [4](https://example.com)' })
  expect(brokenLinks(root, 'a.md')).toEqual(['#c', 'd.md'])
})
