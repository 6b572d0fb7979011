import { HAL_FORMS_TYPE } from '../../contract/media-type.ts'
import { CODECS } from '../../media/codecs.ts'
import { writeHal } from '../../media/hal.ts'
import { writeJson } from '../../media/json.ts'
import type { Representation } from '../../media/representation.ts'
import type { Site } from '../site.ts'
import type { Variant } from './answer.ts'

/** Writes data in the negotiated format. HTML needs more than the data, and is written in `html/page.ts`. */
export function encode({ contract }: Site, variant: Variant, representation: Representation): string {
  const { data, shape, collection } = representation
  if (variant.kind === 'hal') return writeHal(representation, contract.schemas, variant.type === HAL_FORMS_TYPE)
  return CODECS[variant.kind]?.write(data, shape, collection, representation) ?? writeJson(data)
}
