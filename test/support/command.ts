import { Console } from 'node:console'
import { Writable } from 'node:stream'
import { createProgram } from '../../src/cli/create-program.ts'
import { runProgram } from '../../src/cli/program.ts'
import { projectRoot } from './files.ts'

let last = Promise.resolve()

/**
 * Runs a command that ends by itself in this process, which saves the second that `runCli` takes to start one. Use
 * `runCli` for a command that serves, reads standard input, loads a handler module or is sent a signal.
 * Commands run one at a time, since each has the process's folder, environment and output to itself.
 */
export function runCommand(args, { cwd = projectRoot, env = {} } = {}) {
  const result = last.then(() => run(args, cwd, env))
  last = result.catch(() => {})
  return result
}

async function run(args, cwd, env) {
  const program = await createProgram(args[0])
  const output = { stdout: '', stderr: '' }
  const [stdout, stderr] = ['stdout', 'stderr'].map(
    (name) =>
      new Writable({
        write(chunk, _, done) {
          output[name] += chunk
          done()
        },
      }),
  )
  let code
  const exit = (given) => {
    code ??= given ?? process.exitCode ?? 0
  }
  const before = { cwd: process.cwd(), listeners: process.listeners('SIGINT') }
  const undo = [
    replace(process, { stdout, stderr, exit, argv: [process.execPath, 'specbound', ...args] }),
    replace(globalThis, { console: new Console(stdout, stderr) }),
    replace(process.env, env),
  ]
  try {
    process.chdir(cwd)
    await runProgram(program).catch((error) => {
      // A real exit would not have come this far.
      if (code === undefined) throw error
    })
    // A command that fails exits once its message is written.
    await new Promise((resolve) => stderr.write('', resolve))
    return { code: code ?? process.exitCode ?? 0, ...output }
  } finally {
    for (const each of undo) each()
    process.chdir(before.cwd)
    process.exitCode = undefined
    for (const each of process.listeners('SIGINT')) if (!before.listeners.includes(each)) process.off('SIGINT', each)
  }
}

/** Sets properties, even those with only a getter, and returns the function that puts the old ones back. */
function replace(target, values) {
  const old = Object.keys(values).map((name) => [name, Object.getOwnPropertyDescriptor(target, name)])
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) delete target[name]
    else Object.defineProperty(target, name, { value, configurable: true, enumerable: true, writable: true })
  }
  return () => {
    for (const [name, descriptor] of old) {
      if (descriptor) Object.defineProperty(target, name, descriptor)
      else delete target[name]
    }
  }
}
