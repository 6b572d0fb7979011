/** Input that cannot be read at all, as opposed to input that breaks its schema. */
export class Malformed extends Error {
  /** A JSON Pointer to the part at fault; empty for the whole. */
  readonly pointer: string

  /** `detail` continues a sentence about the input: "is not valid JSON". */
  constructor(detail: string, pointer = '') {
    super(detail)
    this.pointer = pointer
  }
}

export function tooDeep(depth: number): Malformed {
  return new Malformed(`is nested more than ${depth} levels deep`)
}

/** Code that copies such a member with `=` changes an object's prototype, so no handler is ever given one. */
export function refuseProto(name: string): void {
  if (name === '__proto__') throw new Malformed('must not have a field named __proto__')
}
