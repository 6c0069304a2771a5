import { useMemo } from 'preact/hooks';
import { colourOf, faded, GREY } from '../panels/colours.js';
import type { Overview, PatternsPanel } from '../panels/types.js';
import { Chart, type Lane } from './chart.js';
import { percent, unitNote } from './format.js';
import { Card, ClusterTag } from './parts.js';

export function Patterns({ panel, summary }: { panel: PatternsPanel; summary: Overview['summary'] }) {
  return (
    <Card id="patterns" title="What they are made of" hint="Each station's curves are a mix of these numbered patterns">
      <Mixes mixes={panel.mixes} />
      <div class="charts" data-count={panel.variables.length}>
        {panel.variables.map((variable) => (
          <Variable key={variable.variable} panel={variable} note={unitNote(summary, variable)} />
        ))}
      </div>
    </Card>
  );
}

/** A row of shares for each cluster, or for one station in its cluster's colour. */
export function Mixes({ mixes }: Pick<PatternsPanel, 'mixes'>) {
  return (
    <table class="mixes">
      <tr>
        <th>Pattern</th>
        {mixes[0]?.shares.map((_, pattern) => (
          <th key={pattern}>{pattern}</th>
        ))}
      </tr>
      {mixes.map(({ cluster, shares }) => (
        <tr key={cluster}>
          <th>
            <ClusterTag cluster={cluster} />
          </th>
          {shares.map((share, pattern) => (
            <td key={pattern} style={{ background: faded(colourOf(cluster), 0.7 * share) }}>
              {percent(share)}
            </td>
          ))}
        </tr>
      ))}
    </table>
  );
}

function Variable({ panel, note }: { panel: PatternsPanel['variables'][number]; note?: string }) {
  const lanes = useMemo(
    () =>
      panel.curves.map(
        (values, pattern): Lane => ({ label: String(pattern), lines: [{ values, colour: GREY, look: 'bold' }] }),
      ),
    [panel],
  );
  return <Chart title={panel.variable} note={note} axis={panel.axis} lanes={lanes} laneHeight={64} />;
}
