import { execFileSync, spawnSync } from 'node:child_process'
import { existsSync, writeFileSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { Argument, Command, Option } from 'commander'
import { built } from './built.ts'
import { chart } from './chart.ts'
import { gateway } from './gateway.ts'
import { mocks } from './mocks.ts'
import { SCENARIOS } from './scenarios.ts'
import { CORES, inProject } from './server-process.ts'
import { soak } from './soak.ts'
import { inServers } from './stacks.ts'
import { startUp } from './start-up.ts'
import { throughput } from './throughput.ts'

interface Options {
  rounds: number
  seconds?: number
  load?: string[]
  soak: number
  chart?: string
}

const script = (name: string) => (): void =>
  void execFileSync(process.execPath, ['--import', 'tsx', inProject(`scripts/bench/${name}.ts`)], { stdio: 'inherit' })

const SUITES: Record<string, (options: Options) => unknown> = {
  async http(options) {
    const chosen = Object.entries(SCENARIOS).filter(([name]) => options.load?.includes(name) ?? true)
    const results = await throughput(
      chosen.map(([, scenario]) => scenario),
      options.rounds,
      options.seconds ?? 1,
    )
    if (options.chart) writeFileSync(options.chart, chart(results))
  },
  start: ({ rounds }) => startUp(Math.min(rounds, 5)),
  build: ({ rounds }) => built(rounds),
  mock: ({ rounds, seconds = 2 }) => mocks(rounds, seconds),
  gateway: ({ rounds, seconds = 2 }) => gateway(rounds, seconds),
  memory: (options) => soak(options.soak),
  'large-contract': script('large-contract'),
  diff: script('diff'),
  shop: script('shop'),
}

const program = new Command('npm run bench --')
  .addArgument(new Argument('[suite...]', 'what to measure; all by default').choices(Object.keys(SUITES)))
  .option('--rounds <count>', 'interleaved rounds', Number, 7)
  .option('--seconds <count>', 'the length of one round (default: 1 for http, otherwise 2)', Number)
  .addOption(
    new Option('--load <name...>', 'the loads of the http suite; all by default').choices(Object.keys(SCENARIOS)),
  )
  .option('--soak <seconds>', 'the length of the memory run', Number, 300)
  .option('--chart <file>', 'draw the http suite as SVG')
  .parse()

const missing = ['wrk', 'taskset'].filter((tool) => spawnSync(tool, ['--version']).error)
if (missing.length > 0) program.error(`Install ${missing.join(' and ')}. On Debian: apt-get install wrk util-linux`)
if (availableParallelism() < 2) program.error('The server and the load generator each need a core.')
if (!existsSync(inServers('node_modules'))) {
  execFileSync('npm', ['ci', '--ignore-scripts'], { cwd: inServers(''), stdio: ['ignore', 2, 2] })
}

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model}.`)
console.log(`Servers run on core ${CORES.server}, and wrk on core ${CORES.load}.`)
for (const name of program.args.length > 0 ? program.args : Object.keys(SUITES)) await SUITES[name]?.(program.opts())
