// Runs a quick subset of the tests, and the built shop, on other versions of Node: npm run test:node -- 22 24
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'

/** What leans on Node itself: HTTP, streams, files, encodings, module loading and WebAssembly. */
const SUBSET = [
  'test/server/api.test.ts',
  'test/server/http/',
  'test/server/stages/read-upload.test.ts',
  'test/server/stages/encode-stream.test.ts',
  'test/contract/text-decoding.test.ts',
  'test/integration/cli/serve.test.ts',
  'test/integration/cli/watch.test.ts',
  'test/cli/shutdown.test.ts',
  'test/mock/mock.test.ts',
  'test/apis/contacts.test.ts',
]
const BUILT = 'test/integration/shop/built.test.ts'

const versions = process.argv.slice(2)
if (versions.length === 0 || !versions.every((version) => /^\d+(\.\d+){0,2}$/.test(version))) {
  console.error('Name the versions of Node, as in: npm run test:node -- 22 24')
  process.exit(2)
}

for (const version of versions) {
  const folder = mkdtempSync(join(tmpdir(), 'specbound-node-'))
  try {
    // This package of the npm registry installs the binary for this platform.
    execFileSync('npm', ['install', '--no-audit', '--no-fund', '--prefix', folder, `node@${version}`], {
      stdio: 'inherit',
    })
    const bin = join(folder, 'node_modules/node/bin')
    const node = join(bin, 'node')
    console.log(`Testing on Node ${execFileSync(node, ['--version'], { encoding: 'utf8' })}`)
    const env = { ...process.env, PATH: bin + delimiter + process.env.PATH }
    const run = spawnSync(node, ['node_modules/vitest/vitest.mjs', 'run', ...SUBSET, BUILT], { env, stdio: 'inherit' })
    if (run.status !== 0) process.exitCode = 1
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
