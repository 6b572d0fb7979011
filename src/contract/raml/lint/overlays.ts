import { applyInheritance } from '../inheritance.ts'
import { asDeclaration, NAME_MAPS } from '../merge.ts'
import { isAnnotation, isEmpty, itemsOf, member, membersOf, type Node, type Raml } from '../node.ts'
import { warn } from './linting.ts'

/** RAML 1.0, "Overlays": all that an overlay may change, besides annotations. It may also add types. */
const DESCRIPTIVE = 'title displayName description documentation usage example examples annotationTypes extends'.split(
  ' ',
)

/** Reports where an overlay changes how the API behaves. `path` and `under` say where in the API the two nodes are. */
export function checkOverlay(raml: Raml, overlay: Node, master: Node, path = '', under = ''): void {
  const known = asDeclaration(master)
  for (const [key, node] of membersOf(overlay)) {
    if (isAnnotation(key) || (DESCRIPTIVE.includes(key) && !NAME_MAPS.has(under))) continue
    const isTypes = /^(types|schemas)$/.test(under === '' ? key : '')
    const isResource = key.startsWith('/') && (under === '' || under.startsWith('/'))
    const given = known.get(key) ?? known.get(`${key}?`)
    if (isTypes) {
      const redeclared = [...membersOf(node)].filter(([name]) => member(given, name))
      checkOverlay(raml, { ...node, value: new Map(redeclared) }, given ?? node, path, 'types')
    } else if (given && isResource) {
      const inherited = applyInheritance(raml, given, path + key)
      const whole = new Map([...membersOf(given), ...membersOf(inherited)])
      checkOverlay(raml, node, { ...given, value: whole }, path + key, key)
    } else if (given && node.value instanceof Map)
      checkOverlay(raml, node, given, path, NAME_MAPS.has(under) ? 'type' : key)
    else if (!given || !(isEmpty(node) || repeats(node, given))) {
      const message = `An overlay may only describe an API, but this one ${given ? 'changes' : 'adds'} "${key}".`
      warn(raml, 'overlay-change', node, message, 'Check its spelling, or start the file with `#%RAML 1.0 Extension`.')
    }
  }
}

function repeats(node: Node, original: Node): boolean {
  const known = itemsOf(member(original, 'type') ?? original).map(({ value }) => value)
  return itemsOf(node).every(({ value }) => typeof value === 'object' || known.includes(value))
}
