import { type AnyNode, parse } from 'acorn'
import { simple } from 'acorn-walk'

/**
 * esbuild keeps the names of functions by calling `__name` on each, every time that one is created, which slows down
 * code that makes closures for each request. This removes the calls where JavaScript gives the function that name anyway.
 * They become spaces, so the source map stays right.
 */
export function withoutNeedlessNaming(code: string): string {
  const program = parsed(code)
  if (!program) return code
  const cuts: [start: number, end: number][] = []

  function unwrap(target: AnyNode, value: AnyNode | null | undefined): void {
    const named = target.type === 'Identifier' && target.name !== '__proto__' && value && namedBy(value, target.name)
    if (named && (named.type === 'ArrowFunctionExpression' || (named.type === 'FunctionExpression' && !named.id))) {
      cuts.push([value.start, named.start], [named.end, value.end])
    }
  }

  function dropAfterDeclarations({ body }: { body: AnyNode[] }): void {
    for (const [index, statement] of body.entries()) {
      const before = body[index - 1]
      if (before?.type !== 'FunctionDeclaration' || !before.id || statement.type !== 'ExpressionStatement') continue
      const named = namedBy(statement.expression, before.id.name)
      if (named?.type === 'Identifier' && named.name === before.id.name) cuts.push([statement.start, statement.end])
    }
  }

  simple(program, {
    VariableDeclarator: ({ id, init }) => unwrap(id, init),
    AssignmentExpression: ({ left, operator, right }) => operator === '=' && unwrap(left, right),
    Property: ({ computed, key, value }) => computed || unwrap(key, value),
    BlockStatement: dropAfterDeclarations,
  })
  let [result, done] = ['', 0]
  for (const [start, end] of cuts.sort(([a], [b]) => a - b)) {
    result += code.slice(done, start) + code.slice(start, end).replace(/[^\n]/g, ' ')
    done = end
  }
  return result + code.slice(done)
}

/** Node may know syntax that acorn does not, and such code is left as it is. */
function parsed(code: string): AnyNode | undefined {
  try {
    return parse(code, { ecmaVersion: 'latest', sourceType: 'module' })
  } catch {
    return undefined
  }
}

/** The `target` of `__name(target, name)`. */
function namedBy(call: AnyNode, name: string): AnyNode | undefined {
  if (call.type !== 'CallExpression' || call.callee.type !== 'Identifier' || call.callee.name !== '__name') return
  const [target, given] = call.arguments
  const isBare = target?.start === call.callee.end + 1 && given?.start === target.end + ', '.length
  return isBare && given.type === 'Literal' && given.value === name ? target : undefined
}
