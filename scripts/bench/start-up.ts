import { median, rotated, spread, table, whole } from './figures.ts'
import { BACKEND, EXPRESS, FASTIFY, OURS, SHELVES, startStack } from './stacks.ts'

export async function startUp(rounds: number): Promise<void> {
  const entries = [FASTIFY, OURS, EXPRESS, BACKEND].map((stack) => ({
    stack,
    small: [] as number[],
    wide: [] as number[],
  }))
  for (let round = 0; round < rounds; round++) {
    for (const entry of rotated(entries, round)) {
      for (const size of ['small', 'wide'] as const) {
        const server = await startStack(entry.stack, size === 'wide')
        entry[size].push(server.firstAnswer)
        await server.stop()
      }
    }
  }
  const cell = (times: number[]): string => `${whole(median(times))} ${spread(times)}`
  const rows = entries.map(({ stack, small, wide }) => [stack.name, cell(small), cell(wide)])
  const head = ['stack', '5 operations, ms', `${SHELVES + 5} operations, ms`]
  console.log(`\n### From process start to first answer\n\n${table(head, rows)}`)
}
