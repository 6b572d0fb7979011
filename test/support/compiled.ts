import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { projectRoot } from './files.ts'

const PREFIX = '.compiled-'
const SETTINGS = ['tsconfig.json', 'tsconfig.build.json', 'package.json', 'package-lock.json']

/**
 * A folder like dist/ with the source as it is now, which a process loads in half the time that tsx takes. Its name
 * changes with every edit. It lies beside dist/, because the code finds templates/ and package.json from its own place.
 */
export function compiledSource() {
  const name = PREFIX + fingerprint()
  const folder = join(projectRoot, name)
  if (existsSync(folder)) return folder
  const draft = mkdtempSync(`${folder}-`)
  try {
    compileInto(draft)
    renameSync(draft, folder)
  } catch (error) {
    // Another worker may have finished first.
    if (!existsSync(folder)) throw error
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
  for (const old of readdirSync(projectRoot).filter((each) => each.startsWith(PREFIX) && !each.startsWith(name))) {
    rmSync(join(projectRoot, old), { recursive: true, force: true })
  }
  return folder
}

function fingerprint() {
  const hash = createHash('sha1')
  const add = (path) => {
    const stats = statSync(path)
    if (!stats.isDirectory()) hash.update(`${path} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}\n`)
    else if (path !== join(projectRoot, 'src/apis')) for (const name of readdirSync(path)) add(join(path, name))
  }
  for (const name of ['src', 'test/support/compiled.ts', ...SETTINGS]) add(join(projectRoot, name))
  return hash.digest('hex').slice(0, 12)
}

function compileInto(folder) {
  const flags = ['-p', 'tsconfig.build.json', '--noCheck', '--declaration', 'false', '--outDir', folder]
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], {
    cwd: projectRoot,
    stdio: ['ignore', 'inherit', 'inherit'],
  })
  // With this, tsx gives TypeScript handlers the copy of Specbound that serves them.
  const paths = { specbound: ['./index.js'], 'specbound/*': ['./*/index.js'] }
  const settings = { extends: '../tsconfig.json', compilerOptions: { paths } }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(settings))
}
