import type { Format } from '../contract/formats.ts'
import type { MediaKind } from '../contract/model.ts'
import type { Codec } from './codec.ts'
import { csv } from './csv.ts'
import { xml } from './write-xml.ts'
import { yaml } from './yaml.ts'

/** HAL and HTML have none, because they are written from links as well as data. */
export const CODECS: Partial<Record<MediaKind, Codec>> & Record<Exclude<Format, 'hal' | 'html'>, Codec> = {
  xml,
  yaml,
  csv,
}
