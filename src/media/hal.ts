import { isObject, type JsonObject, setOwn } from '../contract/json.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { templateOf } from './hal-forms.ts'
import { writeJson } from './json.ts'
import { isAction, itemsOf, type Representation, type ResolvedLink } from './representation.ts'

/**
 * Writes HAL, with each action's fields under `_templates` (HAL-FORMS). A collection's items move to `_embedded`.
 * They carry `_templates` of their own only with `itemForms`, since the same fields on every row are mostly weight.
 */
export function writeHal(representation: Representation, schemas: Schemas, itemForms: boolean): string {
  const { data, collection, links } = representation
  if (!collection && !Array.isArray(data))
    return writeJson(resource(isObject(data) ? data : { value: data }, links, schemas))
  const field = collection?.field ?? 'items'
  const items = (collection ? itemsOf(data, collection) : (data as unknown[])).map((item) =>
    isObject(item) ? resource(item, representation.linksOf(item), itemForms ? schemas : undefined) : { value: item },
  )
  const { [field]: _, ...envelope } = isObject(data) ? data : ({} as JsonObject)
  const page = resource(envelope, links, schemas)
  page._embedded = { [field]: items }
  return writeJson(page)
}

function resource(data: JsonObject, links: readonly ResolvedLink[], schemas: Schemas | undefined): JsonObject {
  const _links: JsonObject = isObject(data._links) ? { ...data._links } : {}
  let _templates: JsonObject | undefined
  for (const link of links) {
    const action = isAction(link)
    const { href, title } = link
    const entry: JsonObject = { href }
    if (link.templated) entry.templated = true
    if (title !== undefined) entry.title = title
    if (action) entry.method = link.target.method
    setOwn(_links, link.rel, entry)
    if (!action || !schemas || link.templated) continue
    _templates ??= {}
    setOwn(_templates, link.rel, {
      title: title ?? link.target.summary,
      target: href,
      ...templateOf(schemas, link.target),
    })
  }
  // V8 is many times slower at an object that starts with a spread and then gains members.
  const result: JsonObject = { _links, ...data }
  result._links = _links
  if (_templates) result._templates = _templates
  return result
}
