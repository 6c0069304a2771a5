// Other fault detectors, each as `detect(table, strictness, onlyAlarms)` with a strictness from 0 to 1.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { initSync, OutlierDetector } from '@bsull/augurs/outlier';
import { python } from '../../python.js';
import { ONSET } from './faults.js';

/** A peer flags hours, so a flag is held for this long to make an incident of it, as an alert rule would. */
const HELD_HOURS = 12;

function incidentsFrom(station, kind, spans, hours) {
  const incidents = [];
  for (const [start, end] of spans) {
    const [last, to] = [incidents.at(-1), Math.min(hours, end + HELD_HOURS)];
    if (last && start < last.to) last.to = Math.max(last.to, to);
    else incidents.push({ station, kind, from: start + 1, to });
  }
  return incidents;
}

/** It compares stations with each other, so each is first standardized on its own days before the onset. */
export function augurs() {
  initSync({ module: readFileSync(new URL('outlier_bg.wasm', import.meta.resolve('@bsull/augurs/outlier'))) });
  const detect = ({ stations, hours, series }, strictness) => {
    const curves = [...series.values()][0].map((curve) => {
      const before = curve.subarray(0, ONSET).filter(Number.isFinite);
      const mean = before.reduce((sum, value) => sum + value, 0) / before.length;
      const sd = Math.sqrt(before.reduce((sum, value) => sum + (value - mean) ** 2, 0) / before.length);
      // Its distance is a share of the data's span, which one wild reading must not stretch.
      return Float64Array.from(curve, (value) => Math.max(-6, Math.min(6, (value - mean) / sd)));
    });
    const detector = OutlierDetector.dbscan({ sensitivity: 1 - strictness });
    const { seriesResults } = detector.detect(curves);
    detector.free();
    return seriesResults.flatMap(({ scores }, j) => {
      const flagged = [...scores.keys()].filter((t) => scores[t] > 0);
      return incidentsFrom(
        stations[j],
        'outlier',
        flagged.map((t) => [t, t + 1]),
        hours,
      );
    });
  };
  return { detect, end() {} };
}

/** Its tests for missing and repeated readings, and its outlier test against each station's last 14 days. */
export function pecos() {
  const script = join(import.meta.dirname, 'pecos_flags.py');
  const child = spawn(python('pecos', ['pecos']), [script], { stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  /** Each station is tested alone, so one that a trial leaves as it was is not tested again. */
  const known = new Map();
  async function detect({ stations, hours, series }, strictness, onlyAlarms) {
    const kinds = onlyAlarms ? ['outlier'] : ['silent', 'stuck', 'outlier'];
    const [all] = series.values();
    const key = `${strictness} ${kinds}`;
    const fresh = [...all.keys()].filter((j) => known.get(all[j])?.key !== key);
    if (fresh.length > 0) {
      child.stdin.write(
        `${JSON.stringify({ curves: fresh.map((j) => [...all[j]]), bound: 2 + 8 * strictness, kinds })}\n`,
      );
      const flags = JSON.parse((await answers.next()).value);
      for (const [at, j] of fresh.entries()) {
        known.set(all[j], {
          key,
          incidents: kinds.flatMap((kind) => incidentsFrom(stations[j], kind, flags[kind][at], hours)),
        });
      }
    }
    return all.flatMap((curve) => known.get(curve).incidents).sort((a, b) => a.from - b.from);
  }
  return { detect, end: () => child.stdin.end() };
}
