import { valueAt } from '../contract/json.ts'
import type { Expression, OutboundCall } from '../contract/model.ts'
import { escapeComponent } from '../media/write-parameter.ts'
import type { CallbackRequest, CallbackResponse } from './types.ts'

/** Evaluates a callback's runtime expressions. Gives undefined if one has no value, as when a client wants no callback. */
export function callbackUrlOf(
  { id, callback }: OutboundCall,
  request: CallbackRequest,
  response: CallbackResponse | undefined,
): string | undefined {
  if (!callback) throw new TypeError(`"${id}" is a webhook, so no request has its URL.`)
  const { after, url: template, parts } = callback
  if (request?.operationId !== after.id) throw new TypeError(`The callback "${id}" needs a request to ${after.id}.`)
  if (!parts) throw new TypeError(`The URL of "${id}", ${template}, cannot be evaluated. Give the URL as \`to\`.`)
  if (!response && parts.some(({ from }) => from.startsWith('response.'))) {
    throw new TypeError(`The URL of "${id}" is ${template}, so it needs \`response\` as well as \`request\`.`)
  }
  let url = ''
  let isInTemplate = false
  for (const part of parts) {
    const value = evaluate(part, request, response)
    if (value === undefined || value === null || value === '') return undefined
    const text = value instanceof Date ? value.toISOString() : String(value)
    if (part.from === 'constant') isInTemplate = true
    // A value that starts the URL is a URL. Any other is one component, and cannot change the host or add parameters.
    if (part.from === 'constant' || !isInTemplate) url += text
    else if (/^\w+:\/\/$/.test(url)) url += escapeComponent(text).replace(/%3A(?=\d+$)/, ':')
    else url += /^\.\.?$/.test(text) && !url.includes('?') ? text.replaceAll('.', '%252E') : escapeComponent(text)
  }
  return url
}

function evaluate(expression: Expression, request: CallbackRequest, response: CallbackResponse | undefined): unknown {
  switch (expression.from) {
    case 'constant':
      return expression.value
    case 'request.body':
      return valueAt(request.body, expression.path)
    case 'request.path':
      return valueAt(request.params, [expression.name])
    case 'request.query':
      return valueAt(request.query, [expression.name])
    case 'request.header':
      return valueAt(request.headers, [expression.name])
    case 'response.body':
      return valueAt(response?.body, expression.path)
    case 'response.header':
      return Object.entries(response?.headers ?? {}).find(([name]) => name.toLowerCase() === expression.name)?.[1]
  }
}
