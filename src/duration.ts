const UNIT_MS = { w: 604_800_000, d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;

/** Reads `90s`, `1.5h` or `7d` as whole milliseconds; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  if (text === '0') return 0;
  const match = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d|w)$/.exec(text.trim());
  if (!match) return undefined;
  const durationMs = Math.round(Number(match[1]) * UNIT_MS[match[2] as keyof typeof UNIT_MS]);
  return Number.isSafeInteger(durationMs) ? durationMs : undefined;
}

/** Writes a duration in the largest unit, up to days, that divides it. */
export function formatDuration(durationMs: number): string {
  if (durationMs === 0) return '0s';
  const unit = (['d', 'h', 'm', 's'] as const).find((name) => durationMs % UNIT_MS[name] === 0) ?? 'ms';
  return `${durationMs / UNIT_MS[unit]}${unit}`;
}
