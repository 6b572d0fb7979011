import { createProgram } from './create-program.ts'
import { runProgram } from './program.ts'

await runProgram(await createProgram(process.argv[2]))
