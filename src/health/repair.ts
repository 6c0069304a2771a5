import type { Replaced } from '../tracking/clustering.js';
import type { Frame, FrameWindow, View } from '../windows/frame.js';
import type { BinRow } from '../windows/open-bins.js';
import { evidenceOf, isWild } from './evidence.js';
import { type Finding, isNewNormal, NETWORK } from './findings.js';
import type { Health } from './health.js';

/** A frame with what was expected in place of its faulty readings, and those that no earlier frame has replaced. */
export interface Repaired {
  readonly frame: Frame;
  readonly replaced: readonly Replaced[];
}

type Patch = [station: number, value: number][];

/** Takes the faulty readings out of one network's frames. A row that is repaired as before keeps its identity. */
export class Repair {
  readonly #rows = new WeakMap<Float32Array, BinRow & { key: string }>();

  apply(frame: Frame, window: FrameWindow, health: Health): Repaired {
    const { stepMs, columns, watches } = health;
    const [from, to] = [Math.floor(window.startMs / stepMs), Math.ceil(window.endMs / stepMs)];
    const freshMs = window.freshMs ?? window.startMs;
    const all = [...watches.values()].flatMap(({ findings }) => [...findings.open.values()]);
    // A station that looks like others may have joined their cluster, which only its own readings can show.
    const moving = new Set(all.filter(({ isLikeOthers }) => isLikeOthers).map(({ column }) => column));
    const isFaulty = (finding: Finding) =>
      finding.column !== NETWORK &&
      finding.kind !== 'silent' &&
      (finding.until ?? Infinity) > from &&
      !isNewNormal(finding) &&
      !(finding.test && (finding.isLikeOthers || moving.has(finding.column)));

    let positions: Map<string, number> | undefined;
    const replaced: Replaced[] = [];
    const views = frame.views.map((view, v) => {
      const watch = watches.get(view.variable);
      if (!watch) return view;
      const patches: Patch[] = view.Y.map(() => []);
      for (const finding of [...watch.findings.ended, ...watch.findings.open.values()].filter(isFaulty)) {
        positions ??= new Map(frame.stations.map((name, at) => [name, at]));
        const station = positions.get(columns.nameOf(finding.column) ?? '');
        if (station === undefined) continue;
        const span = [Math.max(from, finding.since), Math.min(to, finding.until ?? to)] as const;
        const evidence = evidenceOf(watch.history, watch.model, finding.column, span);
        for (const [bin, timeMs] of view.grid.entries()) {
          const t = Math.floor(timeMs / stepMs) - span[0];
          if (t < 0 || t >= evidence.values.length || !view.O[bin][station]) continue;
          if (finding.kind === 'spikes' && !isWild(evidence, t)) continue;
          patches[bin].push([station, evidence.expected[t]]);
          const isNew = timeMs >= freshMs || finding.opened * stepMs >= freshMs;
          if (isNew) replaced.push({ view: v, station, bin, estimate: evidence.expected[t] });
        }
      }
      return patches.some((patch) => patch.length > 0) ? this.#patched(view, patches) : view;
    });
    return { frame: positions ? { ...frame, views } : frame, replaced };
  }

  /** Where nothing was expected, a faulty reading becomes a gap. */
  #patched(view: View, patches: readonly Patch[]): View {
    const rows = patches.map((patch, bin): BinRow => {
      const [Y, O] = [view.Y[bin], view.O[bin]];
      if (patch.length === 0) return { Y, O };
      const key = patch.join();
      const cached = this.#rows.get(Y);
      if (cached?.key === key) return cached;
      const row = { key, Y: Y.slice(), O: O.slice() };
      for (const [station, value] of patch) {
        row.Y[station] = value || 0;
        row.O[station] = Number.isNaN(value) ? 0 : 1;
      }
      this.#rows.set(Y, row);
      return row;
    });
    return { ...view, Y: rows.map(({ Y }) => Y), O: rows.map(({ O }) => O) };
  }
}
