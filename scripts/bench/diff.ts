// The time that `diff` takes on two copies of Kubernetes' contract, beside `lint` on one. Run `npm run build` first.
// Usage: tsx scripts/bench/diff.ts [--rounds 5] [path of Kubernetes' swagger.json]
import { spawnSync } from 'node:child_process'
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { median, rotated, spread, table, whole } from './figures.ts'
import { inProject, SPECBOUND } from './server-process.ts'

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true,
})
const kubernetes = positionals[0] ?? inProject('../shared/corpus/openapi/kubernetes/swagger.json')
if (!existsSync(kubernetes)) {
  console.error("Name Kubernetes' contract, which is api/openapi-spec/swagger.json in its repository.")
  process.exit(2)
}

const folder = mkdtempSync(join(tmpdir(), 'specbound-bench-'))
process.on('exit', () => rmSync(folder, { recursive: true }))
const [copy, changed] = [join(folder, 'copy.json'), join(folder, 'changed.json')]
copyFileSync(kubernetes, copy)
const document = JSON.parse(readFileSync(kubernetes, 'utf8'))
document.definitions['io.k8s.api.core.v1.Container'].properties.image.maxLength = 200
writeFileSync(changed, JSON.stringify(document, null, 2))

const runs = [
  { name: '`lint`', args: ['lint', kubernetes], status: 0 },
  { name: '`diff` of two copies', args: ['diff', kubernetes, copy], status: 0 },
  { name: '`diff` with a break in `Container`', args: ['diff', kubernetes, changed], status: 1 },
].map((run) => ({ ...run, times: [] as number[] }))

for (let round = 0; round < Number(values.rounds); round++) {
  for (const { name, args, status, times } of rotated(runs, round)) {
    const start = performance.now()
    const result = spawnSync(process.execPath, [SPECBOUND, ...args], { stdio: ['ignore', 'ignore', 'inherit'] })
    times.push(performance.now() - start)
    if (result.status !== status) throw new Error(`${name} exited with ${result.status}.`)
  }
}

const lint = median(runs[0]?.times ?? [])
const rows = runs.map(({ name, times }) => [
  name,
  `${whole(median(times))} ${spread(times)}`,
  `${(median(times) / lint).toFixed(2)}×`,
])
console.log(`\n### Comparing versions of Kubernetes' contract\n\n${table(['command', 'ms', 'against `lint`'], rows)}`)
