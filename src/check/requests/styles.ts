import type { Contract, Operation } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'

/** One way to make a valid request. A server has rules that no schema states, so several are tried. */
export interface Style {
  size: 'minimal' | 'full'
  /** False makes every value up. */
  examples: boolean
  /** Names, codes and addresses are made unique. */
  fresh: boolean
  /** Optional parameters too. */
  options?: boolean
  /** Values come from the resource that is acted on, or from one that is made with the same fields. */
  borrows?: boolean
  /** What goes where the contract asks for a file and does not say of which type. */
  file?: 'png' | 'csv'
}

const EXAMPLES: Style = { size: 'full', examples: true, fresh: false }
export const MINIMAL: Style = { size: 'minimal', examples: true, fresh: true }
export const INVENTED: Style = { size: 'full', examples: false, fresh: true }
export const EVERYTHING: Style = { ...EXAMPLES, fresh: true, options: true }

/** The styles to try, in order. One that has worked comes first, with fresh names, since its own are now taken. */
export function stylesFor({ schemas }: Contract, operation: Operation, worked: Style | undefined): Style[] {
  const styles = [EXAMPLES]
  if (operation.body) {
    styles.push({ ...EXAMPLES, fresh: true }, MINIMAL)
    const shapes = operation.body.content.map(({ schema }) => shapeOf(schemas, schema))
    const fields = shapes.flatMap((shape) => [shape, ...shape.properties.values()])
    if (fields.some((field) => field.binary || field.items.binary)) {
      styles.push({ ...MINIMAL, file: 'png' }, { ...MINIMAL, file: 'csv' })
    }
    styles.push({ ...MINIMAL, borrows: true }, { ...MINIMAL, fresh: false }, { ...INVENTED, size: 'minimal' })
  }
  if (operation.parameters.some(({ required }) => !required)) styles.push(EVERYTHING)
  return worked ? [{ ...worked, fresh: true }, worked, ...styles] : styles
}
