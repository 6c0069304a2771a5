import { type JsonObject, textOf } from './branch.js';

const LABELS = new Set('bn bt bu bv bs bver n u v vs vb vd s t ut l ct'.split(' '));

/** Whether an object is a SenML record (RFC 8428). Within a pack, a record need not repeat the name. */
export function isSenml(object: JsonObject, isInPack: boolean): boolean {
  for (const key in object) if (!LABELS.has(key)) return false;
  return isInPack || 'bn' in object || 'bt' in object || ('n' in object && ('v' in object || 'vb' in object));
}

/** A sum that leaves what is not a number as it is, to be reported. */
const plus = (base: unknown, own: unknown) =>
  typeof base === 'number' && typeof own === 'number' ? Number((base + own).toPrecision(15)) : (own ?? base);

/** Resolves the records of one SenML pack. A base field holds until a later record replaces it. */
export class SenmlPack {
  private base: JsonObject = {};

  /** The record as a canonical reading; undefined if it only sets base fields, or holds text. */
  resolve(record: JsonObject): JsonObject | undefined {
    const { bn, bt, bu, bv, bs, n, u, t, v, vb, s } = { ...this.base, ...record };
    this.base = { bn, bt, bu, bv, bs };
    const value = v === undefined ? (vb ?? (s === undefined ? undefined : plus(bs, s))) : plus(bv, v);
    if (value === undefined) return undefined;
    // Without a base name, the last part of the name is the variable.
    const cut = bn === undefined ? Math.max(...[':', '/'].map((mark) => textOf(n).lastIndexOf(mark))) + 1 : 0;
    const station = textOf(bn) || textOf(n).slice(0, cut);
    const variable = textOf(n).slice(cut) || textOf(u ?? bu) || 'value';
    const time = plus(bt, t);
    // Times under 2^28 count from when the pack was sent, which it does not say.
    const isRelative = time === undefined || (typeof time === 'number' && time < 2 ** 28);
    return {
      ...(!isRelative && { time }),
      ...(station && { station }),
      variable,
      value,
      ...((u ?? bu) !== undefined && { unit: u ?? bu }),
    };
  }
}
