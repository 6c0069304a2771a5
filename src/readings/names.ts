import { quote } from './quote.js';

/** Letters and digits typed on an East Asian keyboard, as their usual forms. */
export const withoutFullWidth = (text: string) =>
  text.replace(/[０-９Ａ-Ｚａ-ｚ．－]/g, (character) => character.normalize('NFKC'));

/** One spelling for names that differ in ways that nobody sees. */
export function plainName(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  const visible = text.replace(/[\0\u200b\ufeff]/g, '').replace(/[\u00a0\u202f]/g, ' ');
  return withoutFullWidth(visible).normalize().trim();
}

/** Two names that differ only in case or spacing, if there are any. */
export function twinsAmong(names: readonly string[]): [string, string] | undefined {
  const byFolded = new Map<string, string>();
  for (const name of new Set(names)) {
    const folded = name.toLowerCase().replace(/\s|\.$/g, '');
    const twin = byFolded.get(folded);
    if (twin !== undefined) return [twin, name];
    byFolded.set(folded, name);
  }
  return undefined;
}

/** Why a name cannot be used, if it cannot. */
export function faultOfName(name: string, what: string, maxNameLength: number): string | undefined {
  if (name === '') return `The ${what} is missing.`;
  if (name.length > maxNameLength) {
    return `The ${what} ${quote(name)} is longer than ${maxNameLength} characters. If it is right, raise --max-name-length.`;
  }
  return name.includes('\ufffd')
    ? `The ${what} ${quote(name)} has bytes that are not text. Set --encoding.`
    : undefined;
}
