import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runCli } from '../support/cli.ts'
import { projectRoot } from '../support/files.ts'
import { startWords } from '../support/words.ts'

const data = (name) => join(projectRoot, '../shared/data/term-frequency', name)

test('through browse, the novel with its stop words gives the known top 25 in order', async () => {
  const { origin } = await startWords()
  const lines = ['upload', data('pride-and-prejudice.txt'), `:file ${data('stop_words.txt')}`, '', 'first']
  const { code, stdout } = await runCli(['browse', origin], { input: [...lines, ...Array(24).fill('next')].join('\n') })
  const shown = [...stdout.matchAll(/^ {2}word +(\S+)\n {2}count +(\d+)$/gm)].map(
    ([, word, count]) => `${word}  -  ${count}`,
  )
  expect([code, shown.length, ...shown.slice(0, 2)]).toEqual([0, 25, 'mr  -  786', 'elizabeth  -  635'])
  expect(shown).toEqual(readFileSync(data('expected-top-25.txt'), 'utf8').trim().split(/\r?\n/))
})
