import type { Incident, IncidentUpdate } from '../health/stage.js';
import type { IncidentRecord } from '../tracking/records.js';
import { incidentPanelOf } from './panels/incident.js';
import type { IncidentList, IncidentPanel } from './panels/types.js';

/** One network's open incidents, and the last `kept` closed ones with their plots. */
export class Incidents {
  readonly #kept: number;
  /** By id, oldest first. The stage forgets readings, so an incident is plotted whenever there is news of it. */
  readonly #plotted = new Map<string, IncidentPanel>();
  #open: () => Incident[] = () => [];
  #closed = 0;

  constructor(kept: number) {
    this.#kept = kept;
  }

  note({ news, open }: IncidentUpdate): void {
    this.#open = open;
    this.#closed += news.filter(({ record }) => record.event === 'closed').length;
    for (const incident of news.slice(-this.#kept)) {
      const panel = this.#plot(incident);
      this.#plotted.delete(panel.record.id);
      this.#plotted.set(panel.record.id, panel);
    }
    for (const id of [...this.#plotted.keys()].slice(0, -this.#kept)) this.#plotted.delete(id);
  }

  /** At most `most` of each. */
  list(most: number): IncidentList {
    const open = this.open();
    const counts = { open: open.length, closed: this.#closed };
    return { open: open.slice(0, most), closed: this.closed().slice(0, most), counts };
  }

  /** Newest first, but the network's own before any station's. */
  open(): IncidentRecord[] {
    const records = this.#open().map(({ record }) => record);
    return records.reverse().sort((a, b) => Number(b.station === null) - Number(a.station === null));
  }

  /** Last closed first. */
  closed(): IncidentRecord[] {
    return [...this.#plotted.values()].flatMap(({ record }) => (record.event === 'closed' ? [record] : [])).reverse();
  }

  panels(ids: readonly string[]): IncidentPanel[] {
    const open = new Map(this.#open().map((incident) => [incident.record.id, incident]));
    return ids.flatMap((id) => {
      const incident = open.get(id);
      return incident ? this.#plot(incident) : (this.#plotted.get(id) ?? []);
    });
  }

  /** Once the onset is no longer remembered, an earlier plot that shows it is the better one. */
  #plot(incident: Incident): IncidentPanel {
    const [panel, earlier] = [incidentPanelOf(incident), this.#plotted.get(incident.record.id)];
    const showsOnset = panel.variables[0]?.startMs < Date.parse(panel.record.since);
    return showsOnset || !earlier ? panel : { ...panel, variables: earlier.variables };
  }
}
