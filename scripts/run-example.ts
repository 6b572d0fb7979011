// Runs `specbound serve` on an example. Usage: npm run example -- <name> [options of serve]
import { EXAMPLES } from './examples.ts'

const [name, ...flags] = process.argv.slice(2)
const example = name !== undefined && Object.hasOwn(EXAMPLES, name) ? EXAMPLES[name] : undefined
const list = Object.entries(EXAMPLES).map(([each, { shows }]) => `  ${each.padEnd(13)}${shows}`)
const usage = ['Usage: npm run example -- <name> [--port <number>] [other options of serve]', '', ...list].join('\n')

if (example) {
  const sources = example.parts.flatMap(({ contract, handlers }) => [contract, '--handlers', handlers])
  process.argv.splice(2, Infinity, 'serve', ...sources, ...flags)
  await import('../src/cli/main.ts')
} else if (name === undefined || name === '--help' || name === '-h') {
  console.log(usage)
} else {
  console.error(`There is no example "${name}".\n\n${usage}`)
  process.exitCode = 2
}
