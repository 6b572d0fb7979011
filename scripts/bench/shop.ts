// Measures the shop. It makes and drops its own databases on the server that TEST_DATABASE_URL names.
import { Argument, Command, Option } from 'commander'
import { endToEnd } from './shop-end-to-end.ts'
import { importMemory } from './shop-import-memory.ts'
import { catalogueAtScale, importTimes, queriesPerRequest } from './shop-scale.ts'
import { searchAtScale } from './shop-search.ts'

interface Options {
  products: number
  rows: number
  rounds: number
  seconds: number
  formats: string[]
  databases: string[]
}

const PARTS: Record<string, (options: Options) => Promise<void>> = {
  catalogue: ({ products }) => catalogueAtScale(products),
  search: ({ products }) => searchAtScale(products),
  queries: queriesPerRequest,
  import: ({ rows }) => importTimes(rows),
  'import-memory': ({ formats, databases }) => importMemory(28, formats, databases),
  'end-to-end': ({ rounds, seconds }) => endToEnd('PostgreSQL', rounds, seconds),
  'end-to-end-pglite': ({ rounds, seconds }) => endToEnd('PGlite', rounds, seconds),
}

const some = (flags: string, description: string, all: string[]): Option =>
  new Option(flags, description).choices(all).default(all)

const program = new Command('npx tsx scripts/bench/shop.ts')
  .addArgument(new Argument('[part...]', 'what to measure; all by default').choices(Object.keys(PARTS)))
  .option('--products <count>', 'the catalogue to page, search and export', Number, 1_000_000)
  .option('--rows <count>', 'the largest import', Number, 100_000)
  .option('--rounds <count>', 'interleaved rounds, end to end', Number, 7)
  .option('--seconds <count>', 'the length of one round', Number, 1)
  .addOption(some('--formats <name...>', 'the files of import-memory', ['CSV', 'XLSX']))
  .addOption(some('--databases <name...>', 'the databases of import-memory', ['PostgreSQL', 'PGlite']))
  .parse()

for (const name of program.args.length > 0 ? program.args : Object.keys(PARTS)) await PARTS[name]?.(program.opts())
