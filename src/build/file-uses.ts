import { dirname, join, resolve } from 'node:path'
import { type AnyNode, type CallExpression, type NewExpression, parse } from 'acorn'
import { base, recursive, type WalkerCallback } from 'acorn-walk'
import { isWithin } from './paths.ts'

/** How a module reaches the disk in ways that a bundler does not follow. */
export interface FileUses {
  /** The files and folders that it names from its own place, as in `new URL('../views', import.meta.url)`. */
  paths: string[]
  /** The files that it runs as a worker or a child process. */
  programs: string[]
  /** What it gives to `require.resolve` or `import.meta.resolve`. Undefined stands for a computed name. */
  resolved: (string | undefined)[]
  /** It makes a `require` of its own, with which it may load anything. */
  makesRequire: boolean
}

/** A path, or the folder that is known of one whose end is computed. */
type Place = { path: string; isPartial?: boolean }
/** Text, or the start of text whose end is computed. */
type Text = { text: string; isPartial: boolean }

/** Reads `code`, which is the JavaScript of `file`. */
export function findFileUses(code: string, file: string): FileUses {
  const uses: FileUses = { paths: [], programs: [], resolved: [], makesRequire: false }
  const variables = new Map<string, Place>([
    ['__dirname', { path: `${dirname(file)}/` }],
    ['__filename', { path: file }],
  ])
  const placeOf = (node: AnyNode | null | undefined): Place | undefined => evaluate(node, file, variables)
  const exported = new Set<AnyNode>()

  function visit(node: AnyNode, _: undefined, next: WalkerCallback<undefined>): void {
    const place = placeOf(node)
    if (place) return void uses.paths.push(resolve(place.path))
    if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      const [name, first] = [calleeName(node), node.arguments[0]]
      const program = name === 'Worker' || name === 'fork' ? placeOf(first) : undefined
      if (program) uses.programs.push(program.path)
      if (name === 'createRequire') uses.makesRequire = true
      if (/^(require|import\.meta)\.resolve$/.test(code.slice(node.callee.start, node.callee.end))) {
        const { text, isPartial } = textOf(first)
        uses.resolved.push(isPartial ? undefined : text)
      }
    }
    base[node.type as 'CallExpression']?.(node as CallExpression, undefined, next)
  }

  const options = { ecmaVersion: 'latest', allowImportExportEverywhere: true, allowAwaitOutsideFunction: true } as const
  recursive(parse(code, { ...options, allowReturnOutsideFunction: true }), undefined, {
    BinaryExpression: visit,
    CallExpression: visit,
    Identifier: visit,
    MemberExpression: visit,
    NewExpression: visit,
    TemplateLiteral: visit,
    ExportNamedDeclaration({ declaration }, state, next) {
      if (declaration?.type === 'VariableDeclaration') for (const each of declaration.declarations) exported.add(each)
      if (declaration) next(declaration, state)
    },
    VariableDeclarator(node, state, next) {
      const members = node.init?.type === 'MetaProperty' && node.id.type === 'ObjectPattern' ? node.id.properties : []
      for (const member of members) {
        const own = member.type === 'Property' && member.value.type === 'Identifier' && metaPlace(member.key, file)
        if (own) variables.set(code.slice(member.value.start, member.value.end), own)
      }
      const place = placeOf(node.init)
      if (place && node.id.type === 'Identifier') {
        variables.set(node.id.name, place)
        // A folder above the module is a step on the way to something else, which is seen where it is used.
        if (isWithin(place.path, file) && !exported.has(node)) return
      }
      if (node.init) next(node.init, state)
    },
    AssignmentExpression({ left, right }, state, next) {
      // Prisma's generated client sets this, and reads no file.
      if (!/^globalThis\W+__dirname/.test(code.slice(left.start, left.end))) next(right, state)
    },
  })
  return { ...uses, paths: [...new Set(uses.paths)].filter((path) => path !== file) }
}

function evaluate(node: AnyNode | null | undefined, file: string, variables: Map<string, Place>): Place | undefined {
  const inner = (part: AnyNode | undefined): Place | undefined => evaluate(part, file, variables)
  switch (node?.type) {
    case 'Identifier':
      return variables.get(node.name)
    case 'MemberExpression':
      if (node.object.type === 'MetaProperty') return metaPlace(node.property, file)
      return /^(href|pathname)$/.test(nameOf(node.property)) ? inner(node.object) : undefined
    case 'BinaryExpression':
      return node.operator === '+' ? extend(inner(node.left), textOf(node.right), (a, b) => a + b) : undefined
    case 'TemplateLiteral': {
      const rest = { text: node.quasis[1]?.value.cooked ?? '', isPartial: node.expressions.length > 1 }
      return node.quasis[0]?.value.raw === '' ? extend(inner(node.expressions[0]), rest, (a, b) => a + b) : undefined
    }
    case 'NewExpression': {
      if (calleeName(node) !== 'URL') return undefined
      const asUrl = (from: string, to: string): string => {
        const path = join(folderOf(from), to.replace(/[?#].*/, '').replace(/%20/g, ' '))
        return /(^|\/)\.{0,2}$/.test(to) ? `${path}/` : path
      }
      const to = textOf(node.arguments[0])
      return /^(\/|\w+:)/.test(to.text) ? undefined : extend(inner(node.arguments[1]), to, asUrl)
    }
    case 'CallExpression': {
      const [first, ...rest] = node.arguments
      const name = calleeName(node)
      if (/^(fileURLToPath|pathToFileURL|normalize)$/.test(name)) return inner(first)
      const start = /^(dirname|join|resolve)$/.test(name) ? inner(first) : undefined
      if (name === 'dirname') return start && !start.isPartial ? { path: `${dirname(start.path)}/` } : start
      return rest.reduce((place, part) => extend(place, textOf(part), (a, b) => join(a, b)), start)
    }
    default:
      return undefined
  }
}

/** What a member of `import.meta` names. */
function metaPlace(member: AnyNode, file: string): Place | undefined {
  if (nameOf(member) === 'dirname') return { path: `${dirname(file)}/` }
  return /^(url|filename)$/.test(nameOf(member)) ? { path: file } : undefined
}

function extend(place: Place | undefined, more: Text, add: (path: string, text: string) => string): Place | undefined {
  if (!place || place.isPartial) return place
  return more.isPartial
    ? { path: add(place.path, folderOf(more.text)), isPartial: true }
    : { path: add(place.path, more.text) }
}

/** Up to the last separator. */
function folderOf(path: string): string {
  return path.replace(/[^\\/]*$/, '')
}

function textOf(node: AnyNode | undefined): Text {
  if (node?.type === 'Literal' && typeof node.value === 'string') return { text: node.value, isPartial: false }
  if (node?.type === 'BinaryExpression' && node.operator === '+') return { ...textOf(node.left), isPartial: true }
  if (node?.type !== 'TemplateLiteral') return { text: '', isPartial: true }
  return { text: node.quasis[0]?.value.cooked ?? '', isPartial: node.expressions.length > 0 }
}

/** `join` for `join()`, `path.join()` and what compilers make of them, `(0, path.join)()`. */
function calleeName({ callee }: CallExpression | NewExpression): string {
  const called = callee.type === 'SequenceExpression' ? callee.expressions.at(-1) : callee
  return nameOf(called?.type === 'MemberExpression' ? called.property : called)
}

function nameOf(node: AnyNode | undefined): string {
  return node?.type === 'Identifier' ? node.name : ''
}
