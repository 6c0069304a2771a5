import { quote } from './quote.js';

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
