import { InputError } from '../../errors.js';
import { Ambiguity, OtherDateOrder } from '../../readings/ambiguity.js';
import type { Problem } from '../../readings/batch.js';
import { quote } from '../../readings/quote.js';
import type { InputSettings } from '../../readings/settings.js';
import { partsOf } from './containers/parts.js';
import { decodeQuietly } from './decode.js';
import { type InputFile, resolveFile, STANDARD_INPUT, Unreadable } from './file.js';

function namedBy(pattern: string | undefined, file: InputFile): InputFile {
  if (pattern === undefined || file.name === undefined) return file;
  const match = new RegExp(pattern).exec(file.name);
  if (!match) throw new InputError(`--name-pattern does not match the name ${quote(file.name)}.`);
  return { ...file, name: match[1] ?? match[0] };
}

/** Why a part holds no readings, if it does not. */
async function lackOf(part: InputFile, settings: InputSettings): Promise<string | undefined> {
  const causes: string[] = [];
  try {
    const onProblem = ({ cause }: Problem) => causes.length === 0 && causes.push(cause);
    for await (const _ of decodeQuietly(part, settings, { onProblem })) return undefined;
    return `${part.label}: ${causes[0] ?? 'It holds no reading.'}`;
  } catch (error) {
    if (error instanceof Unreadable || !(error instanceof InputError)) throw error;
    return error instanceof Ambiguity || error instanceof OtherDateOrder ? undefined : error.message;
  }
}

/** Workbooks and archives come with notes and lists of stations. */
async function withReadings(parts: InputFile[], settings: InputSettings, notice: (message: string) => void) {
  const lacks: (string | undefined)[] = [];
  for (const part of parts) lacks.push(await lackOf(part, settings));
  if (lacks.every(Boolean)) return parts;
  for (const lack of lacks) if (lack) notice(`Left out: ${lack}`);
  return parts.filter((_, i) => !lacks[i]);
}

/**
 * The files behind `[VARIABLE=]FILE` arguments, with each container as its parts. With `onLeftOut`, parts that hold no
 * readings are passed over.
 */
export async function resolveFiles(
  inputs: readonly string[],
  settings: InputSettings,
  onLeftOut?: (message: string) => void,
): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const input of inputs) {
    const file = await resolveFile(input);
    let parts = await partsOf(file, settings);
    if (onLeftOut && parts.length > 1) parts = await withReadings(parts, settings, onLeftOut);
    // A workbook of one table stands for that table, whose sheet is mostly called Sheet1.
    if (parts.length === 1 && parts[0].format === 'xlsx') parts = [{ ...parts[0], name: file.name }];
    for (const part of parts) files.push(namedBy(settings.namePattern, part));
  }
  if (files.length === 0) throw new InputError('No input was given. Name a file, or - for standard input.');
  if (files.filter(({ path }) => path === STANDARD_INPUT).length > 1)
    throw new InputError('Standard input can be given only once.');
  return files;
}
