import { bundle } from '../../document/bundle.ts'
import { ramlHeader } from '../../document/dialect.ts'
import { unusedName } from '../../document/operation-id.ts'
import { Sources } from '../../files/sources.ts'
import { ContractError, type Finding } from '../../findings.ts'
import { asObject, mapValues } from '../../json.ts'
import { readSchema } from '../../read/schema.ts'
import { validatorFor } from '../../schema/validator.ts'
import { contextOf } from '../api.ts'
import { type Files, readFiles } from '../files.ts'
import { member, membersOf, type Node, toJson } from '../node.ts'
import { Types } from '../types.ts'
import { api, library } from './grammar.ts'
import { type Linting, warn } from './linting.ts'
import { checkOverlay } from './overlays.ts'

/**
 * What breaks the RAML specification in a contract that was read from `loaded`, and is not reported there. The files are
 * read again into a report of their own, and all of it is warnings: parts that nothing uses do not stop a contract.
 */
export function lintRaml(loaded: Sources): Finding[] {
  const sources = new Sources(loaded.entry.file, loaded.loader)
  const { findings } = sources.report
  const refused = new Set(loaded.findings.filter(({ severity }) => severity === 'error').map(lineOf))
  try {
    checkFiles(sources, readFiles(sources), refused.size > 0)
  } catch (error) {
    if (!(error instanceof ContractError)) throw error
    findings.push(...error.findings)
  }
  const keyOf = (finding: Finding): string => `${lineOf(finding)} ${finding.message}`
  const fresh = new Map(findings.map((finding) => [keyOf(finding), finding]))
  for (const finding of loaded.findings) fresh.delete(keyOf(finding))
  return [...fresh.values()]
    .filter((finding) => !refused.has(lineOf(finding)))
    .map((finding) => ({ ...finding, severity: 'warning' }))
}

function lineOf({ position: { file, line } }: Finding): string {
  return `${file}:${line}`
}

function checkFiles(sources: Sources, { root, scopes, libraries, overlays }: Files, hasErrors: boolean): void {
  const linting: Linting = {
    ...contextOf(sources, root),
    isTemplate: false,
    declaresAnnotations: (scopes[0]?.declared.annotationTypes.size ?? 0) > 0,
    handedOn: new Set(),
    unconverted: [],
    samples: [],
  }
  for (const { root: node, source, place } of libraries) {
    if (ramlHeader(source.text)?.fragment === 'library') library(node, linting)
    else sources.report.warn('bad-value', place, 'This file is not a library.', 'Start it with `#%RAML 1.0 Library`.')
  }
  if (ramlHeader(sources.entry.text)?.fragment === 'library') library(root, linting)
  else api(root, linting)
  for (const { overlay, master } of overlays) checkOverlay(linting, overlay, master)
  if (hasErrors) return

  const types = new Types(linting, scopes)
  for (const node of linting.unconverted) types.schemaOf(withoutTargets(node))
  checkSamples(linting, types)
}

function withoutTargets(node: Node): Node {
  if (!member(node, 'allowedTargets')) return node
  return { ...node, value: new Map([...membersOf(node)].filter(([key]) => key !== 'allowedTargets')) }
}

function checkSamples(linting: Linting, types: Types): void {
  const { sources, samples } = linting
  if (samples.length === 0) return
  const { report } = sources
  const nodes = [...new Set(samples.map(({ type }) => type))]
  const allOf = nodes.map((node) => types.schemaOf(withoutTargets(node)))
  const before = report.findings.length
  const components = types.components()
  const sampled = unusedName('Samples', new Set(Object.keys(components)))
  const document = bundle({ components: { schemas: { ...components, [sampled]: { allOf } } } }, 'raml', sources)
  const given = asObject(asObject(document.components).schemas)
  const schemas = mapValues(given, (node, name) => readSchema(node, [given, name], report))
  // What these steps say of the declared types is known from loading them.
  const errors = report.findings.splice(before).filter(({ severity }) => severity === 'error')
  report.findings.push(...errors)
  if (errors.length > 0) return
  for (const { code, what, value, type } of samples) {
    const schema = schemas[sampled]?.allOf?.[nodes.indexOf(type)] ?? {}
    const [error] = validatorFor(schemas, schema, 'response')(toJson(linting, value))
    if (error)
      warn(
        linting,
        code,
        value,
        `${what} does not match its type: ${error.pointer || 'it'} ${error.detail}.`,
        'Fix the value or the type.',
      )
  }
}
