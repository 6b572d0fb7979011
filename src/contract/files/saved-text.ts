import { decodeText, readText } from '../text-decoding.ts'

export interface SavedText {
  text: string
  /** Where the bytes left it open what was meant, and what was assumed. */
  doubt?: { offset: number; message: string }
}

/** The text of a contract's file, whichever editor saved it. */
export function readSavedText(bytes: Uint8Array): SavedText {
  const { text: decoded, confidence, reason, isMixed } = readText(bytes)
  const text = withPlainSpacing(decoded)
  if (confidence === 'certain') return { text }
  const offset = isMixed
    ? withPlainSpacing(decodeText(bytes, 'utf-8')).indexOf('\ufffd')
    : text.search(/[\u0080-\uffff]/)
  return { text, doubt: { offset, message: `This file ${reason}.` } }
}

/** Repairs line ends, DOS's end-of-file mark, and the no-break spaces that YAML has when it is copied from a page. */
function withPlainSpacing(text: string): string {
  const lines = text.includes('\r') ? text.replace(/\r{1,2}\n|\r/g, '\n') : text
  const whole = lines.endsWith('\x1a') ? lines.slice(0, -1) : lines
  if (!whole.includes('\u00a0')) return whole
  return whole.replace(/^[ \u00a0-]*([^\s:]+:\u00a0+)?/gm, (start) => start.replaceAll('\u00a0', ' '))
}
