import { useMemo, useState } from 'preact/hooks';
import { colourOf, faded } from '../panels/colours.js';
import type { Overview, VariablePanel } from '../panels/types.js';
import { Chart, type Lane, type Line } from './chart.js';
import { percent, unitNote } from './format.js';
import { Card, ClusterTag } from './parts.js';

/** Clusters start in lanes of their own while these fit on a screen, and may be put there up to the second limit. */
const USUAL_LANES = 4;
const USUAL_LANES_OF_ONE_VARIABLE = 8;
const MAX_LANES = 12;

export function Curves({ overview: { variables, clusters, summary }, focus }: { overview: Overview; focus?: number }) {
  const [wantsApart, setApart] = useState<boolean>();
  const hasChoice = clusters.length > 1 && clusters.length <= MAX_LANES;
  const isAlone = variables.length === 1;
  const isApart = hasChoice && (wantsApart ?? clusters.length <= (isAlone ? USUAL_LANES_OF_ONE_VARIABLE : USUAL_LANES));
  const all = Object.keys(summary.viewWeights).length;
  const cut = all > variables.length ? `, for the ${variables.length} of ${all} variables with most weight` : '';
  const zone = summary.windowEnd ? `. Times in ${summary.timezone ?? 'UTC'}` : '';
  const choice = (
    <div class="choice">
      {[true, false].map((apart) => (
        <button key={apart} type="button" aria-pressed={apart === isApart} onClick={() => setApart(apart)}>
          {apart ? 'Apart' : 'Together'}
        </button>
      ))}
    </div>
  );
  return (
    <Card
      id="curves"
      title="Which behave alike"
      hint={`Each cluster's typical curve over a sample of its members${cut}${zone}`}
      controls={hasChoice && choice}
    >
      <div class="charts" data-count={variables.length}>
        {variables.map((panel) => (
          <Variable
            key={panel.variable}
            panel={panel}
            summary={summary}
            isAlone={isAlone}
            focus={focus}
            isApart={isApart}
          />
        ))}
      </div>
    </Card>
  );
}

interface VariableProps {
  readonly panel: VariablePanel;
  readonly summary: Overview['summary'];
  /** The only chart, which leaves room to describe each lane. */
  readonly isAlone: boolean;
  readonly focus?: number;
  readonly isApart: boolean;
}

function Variable({ panel, summary, isAlone, focus, isApart }: VariableProps) {
  const lanes = useMemo((): Lane[] => {
    if (!isApart) return [{ lines: linesOf(panel.clusters, focus) }];
    return panel.clusters.map((cluster) => ({
      label: String(cluster.id),
      heading: isAlone && (
        <>
          <ClusterTag cluster={cluster.id} />
          <bdi class="name">{summary.descriptions[cluster.id]}</bdi>
        </>
      ),
      lines: linesOf([cluster], focus),
    }));
  }, [panel, summary, isAlone, focus, isApart]);
  const weight = !isAlone && `weight ${percent(summary.viewWeights[panel.variable])}`;
  const note = [weight, unitNote(summary, panel)].filter(Boolean).join(' · ');
  return <Chart title={panel.variable} note={note} axis={panel.axis} lanes={lanes} laneHeight={isApart ? 88 : 264} />;
}

function linesOf(clusters: VariablePanel['clusters'], focus?: number): Line[] {
  const inFocus = (id: number) => (focus ?? id) === id;
  const members = clusters
    .filter(({ id }) => inFocus(id))
    .flatMap(({ id, members }) =>
      members.map((values): Line => ({ values, colour: faded(colourOf(id), 0.13), look: 'thin' })),
    );
  const typical = clusters.map(({ id, typical: values }): Line => {
    return { values, colour: faded(colourOf(id), inFocus(id) ? 1 : 0.2), look: 'bold', name: `cluster ${id}` };
  });
  return [...members, ...typical];
}
