import { asList, asObject, asText, type JsonObject, splitPointer } from '../../contract/json.ts'
import { capitalised, labelOf } from './labels.ts'
import { type Content, html } from './markup.ts'

/** One of a problem's `errors`. */
export interface Fault {
  in: string
  pointer: string
  detail: string
  code?: string
  /** What else a handler said of its place, such as "row 3, column price". */
  where?: string
}

/** A problem document (RFC 9457), as far as a page shows it. */
export interface ShownProblem {
  status: number
  title: string
  detail: string | undefined
  faults: Fault[]
}

/** A handler may put anything into `errors`, so nothing of its form is taken for granted. */
export function faultsOf(errors: unknown): Fault[] {
  return asList(errors).map((error) => {
    const { in: location, pointer, detail, message, code, ...rest }: JsonObject = asObject(error)
    const where = Object.entries(rest).filter(([, value]) => typeof value !== 'object' && value !== undefined)
    return {
      in: asText(location) ?? 'body',
      pointer: asText(pointer)?.replace(/^#/, '') ?? '',
      detail: asText(detail ?? message ?? error) ?? 'is not valid',
      code: asText(code),
      where: where.map(([name, value]) => `${name} ${value}`).join(', '),
    }
  })
}

/** A detail in lower case continues a sentence about its subject. Any other stands alone. */
export function faultText({ detail, where }: Pick<Fault, 'detail' | 'where'>, subject: string): string {
  const sentence = where ? `${where}: ${detail}` : /^\p{Ll}/u.test(detail) ? `${subject} ${detail}` : detail
  return /[.?!]$/.test(sentence) ? sentence : `${sentence}.`
}

/** `faults` are those that are not shown beside a field. */
export function alert(heading: string | undefined, detail: Content, faults: Fault[]): Content {
  const items = faults.map((fault) => {
    const subject = labelOf(splitPointer(fault.pointer).join(' ') || `the ${fault.in}`)
    return html`<li>${capitalised(faultText(fault, subject))}</li>`
  })
  return html`<div class="alert" role="alert">
    ${heading && html`<b>${heading}</b>`}${detail && html`<p>${detail}</p>`}${items.length > 0 && html`<ul>${items}</ul>`}
  </div>`
}
