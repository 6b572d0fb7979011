import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { startCli } from './cli.ts'
import { runCommand } from './command.ts'
import { folderWith } from './files.ts'

/** Builds in `cwd`, and gives the command's output with `dist`, a copy of the build that has nothing around it. */
export async function buildIn(cwd, args = [], out = join(cwd, 'dist')) {
  const run = await runCommand(['build', ...args], { cwd })
  expect(run.code, run.stderr).toBe(0)
  const dist = folderWith()
  cpSync(out, dist, { recursive: true })
  return { ...run, dist }
}

export const BUILT_SERVER = [process.execPath, 'server.js']

export const startBuilt = (dist, env = {}, args = []) => startCli(args, { cwd: dist, program: BUILT_SERVER, env })
