import type { File } from 'node:buffer'
import { asList, asObject, isObject, valueAt } from '../../contract/json.ts'
import { writeJson } from '../json.ts'
import { type Field, memberName, type Section } from './fields.ts'

/** What a form's controls hold, arranged like its fields. It is still text, so a refused form can show it as typed. */
export type Draft = string | File | Draft[] | { [key: string]: Draft }

/** What a browser sent, by the name of the control. */
export type Entries = ReadonlyMap<string, (string | File)[]>

/** With `whole`, rows that are still empty stay too, so that each control keeps its name. */
export function readDrafts(sections: Section[], entries: Entries, whole = false): Draft {
  return Object.fromEntries(sections.map((section) => [section.key, read(section, section.name, entries, whole)]))
}

function read(field: Field, name: string, entries: Entries, whole: boolean): Draft {
  const given = entries.get(name) ?? []
  const texts = given.filter((entry) => typeof entry === 'string')
  const group = (at: string): Draft =>
    Object.fromEntries(
      field.members.map((member) => [member.key, read(member, memberName(at, member.key), entries, whole)]),
    )
  switch (field.control) {
    case 'group':
      return group(name)
    case 'rows':
      // Each row sends one empty entry under the name of the list.
      return given.map((_, index) => group(memberName(name, index))).filter((row) => whole || !isBlank(row))
    case 'file':
      return given.filter((entry) => typeof entry !== 'string')
    case 'checkboxes':
      return texts
    case 'lines':
      // A choice of several records sends one entry for each.
      return withLineFeeds(texts.join('\n'))
    default:
      return withLineFeeds(texts[0] ?? '')
  }
}

/** Fills the controls of a field from its value. */
export function draftOf(field: Field, value: unknown): Draft {
  const group = (object: unknown): Draft =>
    Object.fromEntries(field.members.map((member) => [member.key, draftOf(member, valueAt(object, [member.key]))]))
  if (field.control === 'group') return group(value)
  if (field.control === 'rows') return asList(value).map(group)
  if (field.control === 'file') return []
  if (field.control === 'checkboxes') return asList(value).map(String)
  if (value === undefined || value === null || field.control === 'fixed') return ''
  if (field.control === 'checkbox') return value === true ? 'true' : ''
  if (field.control === 'lines') return withLineFeeds(asList(value).join('\n'))
  if (field.control === 'json') return writeJson(value)
  const time = field.control === 'date-time' ? new Date(String(value)) : undefined
  // This is how a browser spells the value of a `datetime-local` input.
  if (time && !Number.isNaN(time.getTime())) return time.toISOString().slice(0, 19).replace(/:00$/, '')
  return withLineFeeds(String(value))
}

/** The defaults of a field. Those within an optional group stay out, or the group could not be left empty. */
export function defaultsOf(field: Field): unknown {
  if (field.control !== 'group' || field.shape.default !== undefined) return field.shape.default
  const filled = field.members.filter(({ control, required }) => control !== 'group' || required)
  return Object.fromEntries(filled.map((member) => [member.key, defaultsOf(member)]))
}

/** What of a resource a form can send back: its fields, and the members of a map that has no field for each. */
export function editable(field: Field, value: unknown): unknown {
  const { shape, members, control } = field
  if (control === 'rows' && Array.isArray(value))
    return value.map((row) => editable({ ...field, control: 'group', shape: shape.items }, row))
  if (control !== 'group' || !isObject(value)) return value
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, member]) => {
      const known = members.find((each) => each.key === key)
      if (known) return member === null && !known.shape.types.has('null') ? [] : [[key, editable(known, member)]]
      return shape.get('additionalProperties') && !shape.properties.has(key) ? [[key, member]] : []
    }),
  )
}

export function memberDraft(draft: Draft | undefined, key: string): Draft | undefined {
  return valueAt(draft, [key]) as Draft | undefined
}

export function isBlank(draft: Draft | undefined): boolean {
  if (typeof draft !== 'object') return !draft
  if (Array.isArray(draft)) return draft.every(isBlank)
  return !(Symbol.toStringTag in draft) && Object.values(asObject(draft)).every((member) => isBlank(member as Draft))
}

/** A browser sends every line break as CR LF (HTML, 4.10.22). */
function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, '\n')
}
