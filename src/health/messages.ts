import { ACCEPT_AFTER, type Finding } from './findings.js';
import { HOUR_MS } from './steps.js';

const DAY_MS = 24 * HOUR_MS;

/** A finding's size in the units of its record. */
export function sizeOf({ kind, size }: Finding, stepMs: number): number | null {
  if (size === null || !Number.isFinite(size)) return null;
  if (kind === 'clock') return (size * stepMs) / 1000;
  return Number((kind === 'drift' ? (size * DAY_MS) / stepMs : size).toPrecision(kind === 'stuck' ? 7 : 3));
}

/** Says what was seen, never why: data cannot tell a blocked counter from a closed street. */
export function messageOf(
  finding: Finding,
  variable: string,
  others: readonly string[],
  until: number,
  stepMs: number,
) {
  const { since, outcome } = finding;
  const also = others.length > 0 ? ` Also affected: ${others.join(', ')}.` : '';
  const seen = seenOf(finding, variable, sizeOf(finding, stepMs) ?? 0, outcome ? PAST : PRESENT);
  const ending =
    outcome &&
    {
      recovered: ' It is back to normal.',
      accepted: ` After ${spell(ACCEPT_AFTER * stepMs)} this is accepted as the new normal.`,
      moved: ' The station now behaves like another cluster.',
      retired: ' It is no longer expected to report.',
      superseded: ' Another incident has taken over.',
    }[outcome];
  return `${seen} for ${spell(Math.max(1, until - since) * stepMs)}.${also}${ending ?? ''}`;
}

const PRESENT = { read: 'has read', had: 'has had', been: 'has been', drifted: 'has drifted', run: 'has run' };
const PAST = { read: 'read', had: 'had', been: 'was', drifted: 'drifted', run: 'ran' };

function seenOf(
  { kind, size: found, isLikeOthers }: Finding,
  name: string,
  size: number,
  verb: typeof PRESENT,
): string {
  const amount = Math.abs(size);
  const factor = amount >= 1 && amount < 10 ? size.toFixed(amount < 1.15 ? 2 : 1) : Number(size.toPrecision(2));
  switch (kind) {
    case 'silent':
      return `${name} ${verb.had} no readings`;
    case 'stuck':
      return `${name} ${verb.read} exactly ${size}, while it was expected to move,`;
    case 'spikes':
      return `${name} ${verb.had} isolated wild readings`;
    case 'noise':
      return `${name} ${verb.been} ${factor} times as rough as it used to be`;
    case 'gain':
      return `${name} ${verb.read} ${factor} times what its peers predict`;
    case 'offset':
      return `${name} ${verb.read} ${amount} ${size > 0 ? 'above' : 'below'} what its peers predict`;
    case 'drift':
      return `${name} ${verb.drifted} ${size > 0 ? 'up' : 'down'} from what its peers predict, by ${amount} a day,`;
    case 'clock':
      return `${name} ${verb.run} ${spell(amount * 1000)} ${size > 0 ? 'late' : 'early'}`;
    case 'pattern':
      return `${name} ${verb.been} unlike its past and ${isLikeOthers ? 'like other stations than its peers' : 'its peers'}`;
    case 'network':
      if (found === null) return `${name} ${verb.been} flat at most stations`;
      return size === 0
        ? `${name} ${verb.had} no readings at most stations`
        : `${name} ${verb.read} ${amount < 1e-9 ? 0 : factor} times its usual level across the network`;
  }
}

const UNITS = [
  ['day', DAY_MS, 2],
  ['hour', HOUR_MS, 1],
  ['minute', 60_000, 1],
  ['second', 1000, 0],
] as const;

/** A length of time in words, in the largest unit that does not blur it. */
export function spell(durationMs: number): string {
  const [unit, unitMs] = UNITS.find(([, ms, least]) => durationMs >= least * ms) ?? UNITS[3];
  const count =
    durationMs < 3 * unitMs ? Number((durationMs / unitMs).toPrecision(2)) : Math.round(durationMs / unitMs);
  return `${count} ${unit}${count === 1 ? '' : 's'}`;
}
