import { createRequire } from 'node:module';
import iconv from 'iconv-lite';

const WESTERN = 'windows-1252';
/** What Windows saves text as, by the detector's name and by ours. */
const CODE_PAGES = new Map([
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256].map((page) => [`cp${page}`, `windows-${page}`] as const),
  ...Object.entries({
    cp874: 'windows-874',
    cp932: 'shift_jis',
    cp949: 'cp949',
    gb18030: 'gb18030',
    big5hkscs: 'big5',
  }),
]);
const MOST_CELLS = 500;

/** Other code pages show in Windows-1252 as runs of accents, as signs within words, or as Icelandic without its vowels. */
function looksWestern(bytes: Buffer): boolean {
  const text = iconv.decode(bytes, WESTERN);
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
  const isTurkish = /[ýþðÝÞ]/.test(text) && !/[áéíóúæÁÉÍÓÚÆ]|fjörð|ður/.test(text);
  const misfits = count(
    /[^\0-\x7f\xa0]{4,}|(?:^|[ ,;])[^\0-\x7f\xa0°µ]{3}|[ƒ‚\ufffd]|[a-z][¹¿¾Ÿ¯£]|[³£¯][a-z]|[a-ln-z]³/g,
  );
  return !isTurkish && misfits * 2 < count(/(?<![^\0-\x7f])[^\0-\x7f](?![^\0-\x7f])/g) / 4 + 1;
}

/** Common Chinese characters fill the rows B0 to D7. Korean's syllables end at C8, so they could be either. */
function eastAsianPagesOf(bytes: Buffer): string[] | undefined {
  const pairs = bytes.toString('latin1').match(/[\x80-\xff].?/gs) ?? [];
  const common = pairs.filter((pair) => /[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/.test(pair));
  if (common.length < 0.7 * pairs.length) return undefined;
  return common.filter((pair) => pair >= '\xc9').length > 0.05 * pairs.length ? ['gb18030'] : ['gb18030', 'cp949'];
}

/**
 * The encoding of text that is not UTF-8. The detector is trained on prose, and on a few names it takes Western and
 * Chinese text for something else, so it is asked only about the rest. It takes 100 ms to load.
 */
export function legacyEncodingOf(bytes: Buffer): string {
  const cells = [...new Set(bytes.toString('latin1').split(/[\n\r,;\t"]/))].filter((cell) => /[\x80-\xff]/.test(cell));
  const names = Buffer.from(cells.slice(0, MOST_CELLS).join(' '), 'latin1');
  const decodes = (encoding: string) => !iconv.decode(names, encoding).includes('\ufffd');
  if (looksWestern(names)) return WESTERN;
  const eastAsian = decodes('gb18030') ? eastAsianPagesOf(names) : undefined;
  if (eastAsian?.length === 1) return eastAsian[0];
  const kana = names.toString('latin1').match(/(?<![\x80-\xff])[\x82\x83]|(?:[\x82\x83].){2}/g) ?? [];
  if (kana.length > 0 && decodes('shift_jis')) return 'shift_jis';
  const { chardet }: typeof import('jschardet') = createRequire(import.meta.url)('jschardet');
  const found = chardet.detectAll(names, {
    includeEncodings: eastAsian ?? CODE_PAGES.keys(),
    compatNames: false,
    ignoreThreshold: true,
  });
  const likely = found.flatMap(({ encoding }) => CODE_PAGES.get(encoding ?? '') ?? []);
  return likely.find(decodes) ?? WESTERN;
}
