import { isAnnotation, itemsOf, member, membersOf, type Node, nameIn } from '../node.ts'
import { hasParameter, type Linting, warn } from './linting.ts'

/** RAML 1.0, "Annotation Targets". */
export const TARGETS = `API DocumentationItem Resource Method Response RequestBody ResponseBody TypeDeclaration Example
  ResourceType Trait SecurityScheme SecuritySchemeSettings AnnotationType Library Overlay Extension`.split(/\s+/)

/** Checks the annotations of a node, which counts as each of `targets`. With no targets, any annotation may be there. */
export function checkAnnotations(holder: Node, targets: string[], linting: Linting): void {
  for (const [key, node] of membersOf(holder)) {
    if (!isAnnotation(key) || key.includes('<<')) continue
    const name = key.slice(1, -1)
    const declaration = node.scope.find('annotationTypes', name) ?? holder.scope.find('annotationTypes', name)
    if (!declaration) {
      // Specbound reads `(cache)` and its other annotations undeclared, so only an API that declares some is held to it.
      if (!linting.declaresAnnotations) continue
      const remedy = `${node.scope.suggest('annotationTypes', name)}Declare it under \`annotationTypes\`.`
      warn(linting, 'bad-annotation', node, `The annotation ${key} is not declared.`, remedy)
      continue
    }
    if (linting.isTemplate) linting.handedOn.add(declaration)
    const allowed = itemsOf(member(declaration.node, 'allowedTargets')).map(nameIn)
    const here = linting.handedOn.has(declaration) ? [...targets, 'Trait', 'ResourceType'] : targets
    if (allowed.length > 0 && targets.length > 0 && !here.some((target) => allowed.includes(target))) {
      const message = `The annotation ${key} is allowed only on ${allowed.join(', ')}.`
      warn(linting, 'bad-annotation', node, message, `Move it, or add ${targets[0]} to its \`allowedTargets\`.`)
    }
    // One that is declared with nothing at all is commonly used as a flag.
    const isFlag = node.value === null && declaration.node.value === null
    if (linting.isTemplate || isFlag || hasParameter(node)) continue
    linting.samples.push({ code: 'bad-annotation', what: `The annotation ${key}`, value: node, type: declaration.node })
  }
}
