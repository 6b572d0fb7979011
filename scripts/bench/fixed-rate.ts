import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { CORES, inProject } from './server-process.ts'
import type { Load } from './wrk.ts'

/** The 99th percentile of latency, in milliseconds, at `rate` requests a second. It throws if any request fails. */
export async function p99AtRate(origin: string, load: Load, rate: number, seconds: number): Promise<number> {
  const job = JSON.stringify({ port: Number(new URL(origin).port), ...load, rate, seconds })
  const command = [process.execPath, inProject('scripts/bench/open-loop.js'), job]
  const { stdout } = await promisify(execFile)('taskset', ['-c', CORES.load, ...command], {
    timeout: (seconds + 30) * 1000,
  })
  return Number(stdout)
}
