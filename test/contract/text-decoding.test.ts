import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { decodeText, detectEncoding, readText } from '../../src/contract/text-decoding.ts'

const text = 'title: “Café” costs 5 € – naïve\r\n'

test.each([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16le', false],
  ['utf-16be', true],
  ['utf-16be', false],
  ['utf-32le', true],
  ['utf-32be', true],
  ['windows-1252', false],
])('text saved as %s (byte-order mark: %s) is read as it was typed', (encoding, addBOM) => {
  const bytes = iconv.encode(text, encoding, { addBOM })
  expect(detectEncoding(bytes)).toBe(encoding)
  expect(decodeText(bytes)).toBe(text)
})

test('UTF-16 with no mark is recognised in a script that is not Latin', () => {
  const russian = 'Все счастливые семьи похожи друг на друга.'
  expect(decodeText(iconv.encode(russian, 'utf-16le'))).toBe(russian)
})

test('a stray zero byte does not make a file UTF-16', () => {
  expect(detectEncoding(Buffer.from(`${'word '.repeat(20)}\0x`))).toBe('utf-8')
})

test('an empty file is empty text, and a view of a larger buffer is read alone', () => {
  expect(decodeText(new Uint8Array())).toBe('')
  expect(decodeText(new TextEncoder().encode('abcdef').subarray(2, 4))).toBe('cd')
})

test.each([
  ['windows-1251', 'Зелёный чай;Чёрный кофе'],
  ['koi8-r', 'Зелёный чай;Чёрный кофе;Молочные продукты'],
  ['cp866', 'Зелёный чай;Чёрный кофе;Молочные продукты'],
  ['gbk', '饮料;调味品;点心;日用品;海鲜'],
  ['cp932', '飲料;調味料;菓子類;お茶'],
  ['cp949', '음료;조미료;과자류;유제품'],
  ['big5', '飲料;調味品;點心;日用品;海鮮'],
  ['windows-1250', 'Żółty ser;Śledź w oleju;Mąka'],
  ['windows-1250', 'Kuřecí řízek;Čerstvý sýr;Příloha'],
  ['windows-1253', 'Ελαιόλαδο;Πράσινο τσάι'],
  ['windows-1254', 'Yoğurt;Kaşar peyniri;Fındık ezmesi;Balık'],
  ['macintosh', 'Café crème;Pâté de campagne;Rhönbräu'],
  ['utf-16le', 'Чай'],
  ['utf-16be', '饮料和调味品，点心。'],
  ['windows-1252', 'Côte de Blaye;Rhönbräu;Røgede sild;Guaraná Fantástica;Gustaf’s Knäckebröd;Pâté'],
  ['windows-1252', 'Café'],
  ['windows-1252', '£5;20 €;½kg;10×20cm;25°C;Acme®;3m²;5µm;Ø12'],
])('%s with no mark is detected from %j', (encoding, typed) => {
  const { text, confidence } = readText(iconv.encode(typed, encoding))
  expect([text, confidence === 'doubtful']).toEqual([typed, false])
})

test('a few bytes that fit several code pages are doubtful, until the encoding is named', () => {
  const bytes = iconv.encode('茶', 'gbk')
  expect(readText(bytes)).toMatchObject({ confidence: 'doubtful', reason: expect.stringContaining('may be') })
  expect(readText(bytes, 'gbk')).toEqual({ text: '茶', encoding: 'gbk', confidence: 'certain' })
})

test('a word that passes for Western is read so, and the other reading is named', () => {
  expect(readText(iconv.encode('Doporučené', 'windows-1250'))).toMatchObject({
    confidence: 'likely',
    reason: 'is not UTF-8, and was read as windows-1252 ("Doporuèené") rather than windows-1250 ("Doporučené")',
  })
})

test('a named encoding that is unknown or does not fit is doubtful, and a mark outranks it', () => {
  expect(readText(Buffer.from('a'), 'klingon').reason).toContain('"klingon" is not a known encoding')
  expect(readText(Buffer.from('a\n\xe9', 'latin1'), 'utf-8').reason).toContain('is not valid utf-8: line 2')
  expect(readText(Buffer.from('\uFEFFé'), 'windows-1251').text).toBe('é')
})

test('the only accent is found at the end of a long file, and UTF-8 may be cut anywhere', () => {
  expect(decodeText(Buffer.from(`${'word '.repeat(50_000)}café`, 'latin1')).slice(-4)).toBe('café')
  expect(readText(Buffer.from(`x${'日本😀'.repeat(50_000)}`))).toMatchObject({
    encoding: 'utf-8',
    confidence: 'certain',
  })
})
