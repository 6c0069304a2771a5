import type { Reason } from '../../tracking/records.js';
import type { Overview } from '../panels/types.js';

const DAY_MS = 86_400_000;

export const count = (value: number) => value.toLocaleString('en');
export const plural = (value: number, noun: string) => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
export const percent = (share: number) => `${Math.round(100 * share)}%`;

const ordinary = new Intl.NumberFormat('en', { maximumSignificantDigits: 6 });
const scientific = new Intl.NumberFormat('en', { maximumSignificantDigits: 4, notation: 'scientific' });

export function number(value: number): string {
  const size = Math.abs(value);
  return (size >= 1e7 || (size > 0 && size < 1e-4) ? scientific : ordinary).format(value);
}

/** In UTC, and only as finely as the time needs. */
export function time(at: number | string, { withYear = false } = {}): string {
  const date = new Date(at);
  const [, day, month, year, clock] = date.toUTCString().split(' ');
  const text = `${Number(day)} ${month}${withYear ? ` ${year}` : ''}`;
  return date.getTime() % DAY_MS === 0 ? text : `${text} ${clock.replace(/:00$/, '')}`;
}

export const span = (start: string, end: string) => `${time(start)} to ${time(end, { withYear: true })}`;

export const clusterName = (cluster: number | null) => (cluster === null ? 'no cluster' : `cluster ${cluster}`);

export const REASONS: Record<Reason, string> = {
  'too-little-data': 'too few readings',
  'no-variation': 'no variation',
  'fit-failed': 'the fit failed',
};

/** What the curves of a variable's clusters and patterns are in. */
export const unitNote = ({ scales }: Overview['summary'], { variable, unit }: { variable: string; unit?: string }) =>
  scales[variable] === 'shape' ? "standard deviations from each station's mean" : unit;
