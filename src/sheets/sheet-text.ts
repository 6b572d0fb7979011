import { decoderFor } from '../contract/encodings/charsets.ts'
import { EncodingSurvey, markedEncoding } from '../contract/encodings/survey.ts'
import { canHoldReplacement, invalidAt, unknownEncoding } from '../contract/text-decoding.ts'
import { unreadableSheet } from './sheet-problem.ts'
import { chunksOf } from './sheet-source.ts'

const REMEDY = 'save it as "CSV UTF-8", or name its `encoding`, such as windows-1252, windows-1251 or cp932.'
const NOT_TEXT = 'The file is not text. Save the sheet as XLSX or "CSV UTF-8".'

export interface SheetText {
  encoding: string
  warnings: string[]
  /** The text as UTF-8, without a byte-order mark. */
  chunks(): AsyncGenerator<Buffer>
}

/** Finds the encoding of a saved sheet. A byte-order mark outranks `named`. */
export async function sheetText(file: Blob, head: Buffer, named: string | undefined): Promise<SheetText> {
  // Clients often label any file as UTF-8, so only another charset tells something.
  const given = markedEncoding(head) ? undefined : named || file.type.match(/charset="?(?!utf-?8)([\w-]+)/)?.[1]
  if (given) return { encoding: given, warnings: [], chunks: () => decoded(file, given, !canHoldReplacement(given)) }
  const survey = new EncodingSurvey()
  for await (const chunk of chunksOf(file)) survey.add(chunk)
  const { encoding, confidence, reason, isMixed } = survey.finish()
  if (confidence === 'doubtful') {
    if (head.includes(0)) throw unreadableSheet(NOT_TEXT)
    throw unreadableSheet(`The file ${reason}. Please ${isMixed ? 'save all of it as "CSV UTF-8".' : REMEDY}`)
  }
  const warnings = reason ? [`The file ${reason}. If that is wrong, ${REMEDY}`] : []
  return { encoding, warnings, chunks: () => decoded(file, encoding, confidence !== 'certain') }
}

async function* decoded(file: Blob, encoding: string, mayBeInvalid: boolean): AsyncGenerator<Buffer> {
  const decoder = decoderFor(encoding)
  if (!decoder) throw unreadableSheet(`The file ${unknownEncoding(encoding)}. Please ${REMEDY}`)
  let line = 1
  let isFirst = true
  function checked(piece: string): Buffer {
    const text = isFirst ? piece.replace(/^\uFEFF+/, '') : piece
    isFirst = false
    if (text.includes('\0')) throw unreadableSheet(NOT_TEXT)
    if (!mayBeInvalid) return Buffer.from(text)
    const at = text.indexOf('\uFFFD')
    line += (at < 0 ? text : text.slice(0, at)).split('\n').length - 1
    if (at >= 0) throw unreadableSheet(`The file ${invalidAt(encoding, line, text, at)}. Please ${REMEDY}`)
    return Buffer.from(text)
  }
  for await (const chunk of chunksOf(file)) yield checked(decoder.write(chunk))
  yield checked(decoder.end() ?? '')
}
