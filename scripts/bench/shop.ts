// Measures the shop. It makes and drops its own databases on the server that TEST_DATABASE_URL names.
import { Argument, Command } from 'commander'
import { endToEnd } from './shop-end-to-end.ts'
import { importMemory } from './shop-import-memory.ts'
import { catalogueAtScale, importTimes, queriesPerRequest, searchAtScale } from './shop-scale.ts'

interface Options {
  products: number
  rows: number
  rounds: number
  seconds: number
}

const PARTS: Record<string, (options: Options) => Promise<void>> = {
  catalogue: ({ products }) => catalogueAtScale(products),
  search: ({ products }) => searchAtScale(products),
  queries: queriesPerRequest,
  import: ({ rows }) => importTimes(rows),
  'import-memory': () => importMemory(28),
  'end-to-end': ({ rounds, seconds }) => endToEnd(rounds, seconds),
}

const program = new Command('npx tsx scripts/bench/shop.ts')
  .addArgument(new Argument('[part...]', 'what to measure; all by default').choices(Object.keys(PARTS)))
  .option('--products <count>', 'the catalogue to page, search and export', Number, 1_000_000)
  .option('--rows <count>', 'the largest import', Number, 100_000)
  .option('--rounds <count>', 'interleaved rounds, end to end', Number, 3)
  .option('--seconds <count>', 'the length of one round', Number, 2)
  .parse()

for (const name of program.args.length > 0 ? program.args : Object.keys(PARTS)) await PARTS[name]?.(program.opts())
