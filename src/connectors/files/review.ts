import { basename, dirname, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import type { Series } from '../../readings/batch.js';
import { quote, quoteAll } from '../../readings/quote.js';
import { RepeatedRows } from '../../readings/review/repeated-rows.js';
import {
  haveNoVariable,
  patternOfPairs,
  patternOfVariables,
  shareNoVariable,
} from '../../readings/review/shared-names.js';
import type { InputSettings } from '../../readings/settings.js';
import { type DateOrder, ORDER_NAMES } from '../../readings/values/date-order.js';
import { kebabCase } from '../../setting.js';
import { printable } from '../../terminal-text.js';
import { decodeQuietly } from './decode.js';
import type { InputFile } from './file.js';
import type { Pass } from './pass.js';

/*
 * A layout is guessed from the head of a file. The whole result shows whether the guess was right: times come in even
 * steps, a series has one value at a time, and stations share their variables.
 */

/** Clocks that go back, and uploads that were sent twice, give fewer. */
const MOST_CONFLICTS = 0.02;

/** Another way to read the files, and why. */
export interface Revision {
  readonly files: readonly InputFile[];
  readonly reason: string;
}

function revised(pass: Pass, why: string, change: Partial<InputSettings>, concerns = (_: number) => true): Revision {
  const flags = Object.entries(change).map(([name, value]) => `--${kebabCase(name)} '${printable(String(value))}'`);
  if (pass.files.some(({ size }) => size === undefined)) {
    throw new InputError(`${why} A pipe cannot be read again, so set ${flags.join(' ')}.`);
  }
  return {
    files: pass.files.map((file, i) => (concerns(i) ? { ...file, settings: { ...file.settings, ...change } } : file)),
    reason: `${why} The input is read with ${flags.join(' ')}; set that flag to choose otherwise.`,
  };
}

export function reviewDates(pass: Pass): Revision | undefined {
  for (const [taken, dates] of Object.entries(pass.dates)) {
    const rival = dates.rivalOf(taken as DateOrder);
    if (!rival) continue;
    const why = `As ${ORDER_NAMES[taken as DateOrder]} the dates jump, and as ${ORDER_NAMES[rival.order]} they follow each other.`;
    if (!rival.isSure)
      throw new InputError(`${pass.files[0].label}: ${why} Set --date-order ${rival.order} or ${taken}.`);
    return revised(pass, why, { dateOrder: rival.order }, (i) => pass.dateOrders[i] === taken);
  }
  return undefined;
}

async function overlookedColumn({ files, settings, signal }: Pass) {
  const rows = new RepeatedRows();
  for (const file of files.filter(({ size }) => size !== undefined)) {
    for await (const _ of decodeQuietly(file, settings, { signal, onRow: (...row) => rows.add(...row) })) {
      if (rows.hasEnough) break;
    }
    if (rows.hasEnough) break;
  }
  return rows.overlooked({ ...settings, ...files[0].settings });
}

/** Files of one name in several folders, as in `north/data.csv`, go by their folder. */
function namedByFolder({ files }: Pass, why: string): Revision | undefined {
  const folders = files.map(({ path }) => basename(dirname(resolve(path))));
  const [{ name }] = files;
  if (new Set(folders).size < 2 || files.some((file) => file.name !== name || file.size === undefined))
    return undefined;
  return {
    files: files.map((file, i) => ({ ...file, name: folders[i] })),
    reason: `${why} The files are named by their folders.`,
  };
}

async function reviewRepeats(pass: Pass): Promise<Revision | undefined> {
  const share = pass.conflictShare(MOST_CONFLICTS);
  if (share < MOST_CONFLICTS) return undefined;
  const why = `${Math.round(100 * share)}% of the readings differ from another of their station, variable and time.`;
  const { column, revision } = (await overlookedColumn(pass)) ?? {};
  const hasColumn = (i: number) => pass.reports[i].columns?.some(({ name }) => name === column) ?? false;
  if (column && revision) return revised(pass, why, revision, hasColumn);
  if (column) pass.notice(`${quote(column)} tells repeated readings apart. To use it, add it to --station-column.`);
  const [{ name }] = pass.files;
  const usesName = pass.catalog.some(({ station, variable }) => station === name || variable === name);
  const joined = pass.reports.find(({ tables = 1 }) => tables > 1);
  if (joined && share > 0.2 && !column) {
    throw new InputError(
      `${joined.file}: it holds ${joined.tables} tables that only their titles tell apart, so they would be averaged. Save each as a file of its own.`,
    );
  }
  return usesName && !column ? namedByFolder(pass, why) : undefined;
}

function reviewNames(pass: Pass): Revision | undefined {
  const { catalog, files } = pass;
  if (pass.settings.splitNames || files.some(({ settings }) => settings?.splitNames)) return undefined;
  const names = new Set(files.map(({ name }) => name));
  if (haveNoVariable(catalog, names)) {
    const splitNames = patternOfPairs(catalog.map(({ station }) => station));
    return splitNames ? revised(pass, 'Each name holds a station and a variable.', { splitNames }) : undefined;
  }
  const isOneStation = catalog.every(({ station }) => station === catalog[0].station);
  const isNamedByFile = ({ station, variable }: Series) => station !== variable && names.has(variable);
  const isWide = pass.reports.every(({ columns }) => columns?.some(({ role }) => role === 'stations'));
  const isFree = !pass.settings.columns && files.every(({ variable }) => variable === undefined);
  if (isWide && isFree && (isOneStation || shareNoVariable(catalog)) && catalog.every(isNamedByFile)) {
    return revised(pass, 'With a station per column, no two stations share a variable.', { columns: 'variables' });
  }
  if (isOneStation) {
    const pattern = patternOfPairs(catalog.map(({ variable }) => variable));
    if (pattern)
      pass.notice(`There is one station. If the variables name others, set --split-names '${printable(pattern)}'.`);
  } else if (shareNoVariable(catalog)) {
    const splitNames = patternOfVariables(catalog);
    if (splitNames) return revised(pass, 'No two stations share a variable.', { splitNames });
    const some = quoteAll(
      catalog.map(({ variable }) => variable),
      4,
    );
    pass.notice(`No two stations share a variable (${some}), so nothing is compared. See --split-names and --columns.`);
  }
  return undefined;
}

/** A better way to read the files, if the result shows one. Throws where it is wrong and no way is clear. */
export const review = async (pass: Pass) => reviewDates(pass) ?? (await reviewRepeats(pass)) ?? reviewNames(pass);
