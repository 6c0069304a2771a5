import type { InputSettings } from '../settings.js';
import { assign, type Column, freeColumns, isMostly, namedColumns, type Sample } from './column.js';
import { isKeyName, UNIT, wordsOf } from './vocabulary.js';

/** A column that says whether readings are valid. */
export interface Flag {
  readonly column: number;
  readonly name: string;
  rejects(text: string): boolean;
}

const FLAG_WORD =
  /^(?:flags?|status|qc|qa|qn|qaqc|qflag|valid|isvalid|validity|validite|validated|invalid|qualifier|verification|gultig)$/;
const INVALID =
  /^(?:i|inv|invalid\w*|not valid|x|s|suspect|bad|err|error|fail\w*|fault\w*|rejected|m|missing|cal|calibration|maintenance|offline|ungültig)(?:$|[\s:;,(])/i;
const FALSE = /^(?:0|0\.0|-\d+|f|false|n|no)$/i;
const TRUE = /^(?:1|t|true|y|yes)$/i;

function isFlagColumn(column: Column): boolean {
  const words = wordsOf(column.shortName);
  if (column.level > 0 || isKeyName(column.key) || UNIT.test(column.key)) return false;
  if (/^v\d\d$/.test(column.key) && isMostly(column, (text) => text === 'V' || text === 'N')) return true;
  if (FLAG_WORD.test(words.at(-1) ?? '') || FLAG_WORD.test(words[0] ?? '')) return true;
  return (
    /^(?:data)?quality(?:code)?$/.test(column.key) || isMostly(column, (text) => /^(?:v|valid|invalid)$/i.test(text))
  );
}

export function flagColumnsOf(columns: readonly Column[], settings: InputSettings): Column[] {
  const { flagColumn } = settings;
  const guessed = freeColumns(columns).filter(isFlagColumn);
  const chosen = flagColumn ? namedColumns(columns, flagColumn, '--flag-column') : guessed;
  assign(guessed, 'unused flag');
  return assign(chosen, 'flag');
}

function ruleOf({ key }: Column, isNInvalid: boolean, given: readonly string[] | undefined): Flag['rejects'] {
  if (given) {
    const codes = new Set(given.map((code) => code.toLowerCase()));
    return (text) => codes.has(text.toLowerCase()) || codes.has(text.toLowerCase().split(' ')[0]);
  }
  if (key.includes('invalid')) return (text) => TRUE.test(text) || INVALID.test(text);
  if (/valid(?!ated)|gultig/.test(key)) return (text) => FALSE.test(text) || INVALID.test(text);
  return (text) => INVALID.test(text) || (isNInvalid && text === 'N');
}

/** A flag belongs to the value it is named after; else to the value before it; a single one at the end, to the row. */
export function flagsByValue(
  flags: readonly Column[],
  values: readonly Column[],
  sample: Sample,
  settings: InputSettings,
): Map<Column, Flag[]> {
  const byValue = new Map<Column, Flag[]>();
  // Beside V for valid, N is "not valid", unless a legend makes it "not verified yet".
  const isNInvalid =
    flags.some(({ texts }) => texts.includes('V')) &&
    !sample.titles.some((row) => /not (?:yet )?verified/i.test(row.join(' ')));
  const valueBefore = (flag: Column) => values.findLast((value) => value.index < flag.index);
  const isInterleaved = !sample.isRecord && new Set(flags.map(valueBefore)).size > 1;
  for (const column of flags) {
    const subject = wordsOf(column.shortName)
      .filter((word) => !FLAG_WORD.test(word))
      .join('');
    const named = values.filter((value) => value.key === subject);
    const before = valueBefore(column);
    const owners = named.length > 0 ? named : isInterleaved && before ? [before] : values;
    const flag = {
      column: column.index,
      name: column.name,
      rejects: ruleOf(column, isNInvalid, settings.invalidFlags),
    };
    for (const owner of owners) byValue.set(owner, [...(byValue.get(owner) ?? []), flag]);
  }
  return byValue;
}
