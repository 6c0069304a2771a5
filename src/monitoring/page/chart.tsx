import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { zoneNamed } from '../../readings/values/zone.js';
import { ALARM, faded, GREY } from '../panels/colours.js';
import type { Axis, Curve } from '../panels/types.js';
import { number, time } from './format.js';
import { useWidth } from './hooks.js';

export interface Line {
  readonly values: Curve;
  readonly colour: string;
  readonly look: keyof typeof LOOKS;
  /** A named line shows its value under the pointer. */
  readonly name?: string;
}

/** Lines that share a plot. Later ones are drawn over earlier ones. */
export interface Lane {
  readonly lines: readonly Line[];
  readonly label?: string;
  /** Shown above the plot. */
  readonly heading?: ComponentChildren;
}

const TIME_AXIS_PX = 24;
const HEADING_PX = 22;
const NO_POINTS = { show: false };
const LOOKS = {
  bold: () => ({ width: 2, points: NO_POINTS }),
  thin: () => ({ width: 1, points: NO_POINTS, spanGaps: true }),
  joined: (fill: string) => ({ width: 1, points: { show: true, size: 3, width: 0, fill } }),
  dots: (fill: string) => ({ width: 0, points: { show: true, size: 4, width: 0, fill } }),
  rings: () => ({ width: 0, points: { show: true, size: 7, width: 1.5, fill: 'transparent' } }),
} satisfies Record<string, (colour: string) => uPlot.Series>;

const FONT = '11px Inter, system-ui, sans-serif';
const AXIS: uPlot.Axis = {
  stroke: GREY,
  font: FONT,
  ticks: { show: false },
  grid: { stroke: faded(GREY, 0.14), width: 1 },
};
const NO_TICKS: uPlot.Axis = { size: 0, values: () => [] };
/** Per size of step in milliseconds, how a tick is written. */
const TIME_TICKS = [
  [28 * 86_400_000, '{MMM} {YYYY}'],
  [86_400_000, '{WWW} {D} {MMM}'],
  [60_000, '{HH}:{mm}'],
  [1000, '{HH}:{mm}:{ss}'],
  [0, '{mm}:{ss}.{fff}'],
];

interface Props {
  readonly title: string;
  readonly note?: string;
  readonly axis: Axis;
  /** One above the other, on the same scales. A new array redraws the chart. */
  readonly lanes: readonly Lane[];
  readonly laneHeight: number;
  /** A point of the axis from which the plots are shaded. */
  readonly markAt?: number;
}

export function Chart({ title, note, axis, lanes, laneHeight, markAt }: Props) {
  const [box, width] = useWidth();
  const [point, setPoint] = useState<number | null>(null);
  const cursor = useRef({ left: -10, top: -10 });
  const key = useId();
  const lines = lanes.flatMap((lane) => lane.lines);

  useLayoutEffect(() => {
    if (width === 0) return undefined;
    const follow = ({ cursor: { left = -10, top = -10, idx = null } }: uPlot) => {
      cursor.current = { left, top };
      setPoint(idx);
    };
    const range = rangeOf(lines);
    const plots = lanes.map((lane, at) => {
      const isLast = at === lanes.length - 1;
      const options: uPlot.Options = {
        ...optionsFor(axis, lane.lines, range, isLast),
        width,
        height: laneHeight + (isLast ? TIME_AXIS_PX : 0),
        cursor: { ...cursor.current, y: false, points: NO_POINTS, drag: { x: false, y: false }, sync: { key } },
        hooks: { setCursor: [follow], drawAxes: markAt === undefined ? [] : [(plot) => mark(plot, markAt)] },
      };
      const data: uPlot.AlignedData = [axis.points, ...lane.lines.map(({ values }) => values)];
      return new uPlot(options, data, box.current?.children[at].lastElementChild as HTMLElement);
    });
    return () => {
      for (const plot of plots) plot.destroy();
    };
  }, [axis, lanes, width, laneHeight, markAt]);

  const headings = lanes.filter(({ heading }) => heading).length;
  const height = `${lanes.length * laneHeight + headings * HEADING_PX + TIME_AXIS_PX}px`;
  return (
    <figure class="chart">
      <figcaption>
        <bdi class="name">{title}</bdi>
        {point === null || point >= axis.points.length ? (
          <span class="muted name note">{note}</span>
        ) : (
          <Readout axis={axis} lines={lines} point={point} />
        )}
      </figcaption>
      <div ref={box} role="img" aria-label={`Chart of ${title}`} style={{ height }}>
        {lanes.map(({ label, heading }) => (
          <div key={label}>
            {heading && (
              <p class="heading" style={{ height: `${HEADING_PX}px` }}>
                {heading}
              </p>
            )}
            <div class="lane" data-label={heading ? undefined : label} />
          </div>
        ))}
      </div>
    </figure>
  );
}

function mark(plot: uPlot, point: number): void {
  const { ctx, bbox } = plot;
  const x = Math.round(plot.valToPos(point, 'x', true));
  const left = Math.max(x, bbox.left);
  ctx.save();
  ctx.fillStyle = faded(ALARM, 0.07);
  ctx.fillRect(left, bbox.top, bbox.left + bbox.width - left, bbox.height);
  ctx.fillStyle = ALARM;
  if (x === left) ctx.fillRect(x - 1, bbox.top, 2, bbox.height);
  ctx.restore();
}

/** Moved so that its fields in UTC show the time in the axis's zone. */
const onClock = (timeMs: number, { timezone }: Axis) => timeMs + zoneNamed(timezone).offsetAt(timeMs);

function Readout({ axis, lines, point }: { axis: Axis; lines: readonly Line[]; point: number }) {
  return (
    <span class="readout">
      <span class="muted">
        {axis.kind === 'time' ? time(onClock(axis.points[point], axis)) : number(axis.points[point])}
      </span>
      {lines.map(({ name, colour, values: { [point]: value } }) =>
        name && value !== null ? (
          <span key={name} title={name}>
            <i class="dot" style={{ background: colour }} />
            {number(Number(value.toPrecision(4)))}
          </span>
        ) : null,
      )}
    </span>
  );
}

/** The least pixels between ticks. Over several days they are a day apart at least, so that each names its day. */
function spaceOfTimes(_plot: uPlot, _axis: number, fromMs: number, toMs: number, width: number): number {
  const days = (toMs - fromMs) / 86_400_000;
  return Math.max(68, days > 2 ? (0.9 * width) / days : 0);
}

function optionsFor(
  axis: Axis,
  lines: readonly Line[],
  range: uPlot.Range.MinMax,
  hasTicks: boolean,
): Omit<uPlot.Options, 'width' | 'height'> {
  const { kind } = axis;
  const numbers = (_: uPlot, ticks: number[]) => ticks.map(number);
  const widthOfTicks = (_: uPlot, ticks: string[] | null) =>
    14 + 7 * Math.max(2, ...(ticks ?? []).map((t) => t.length));
  const across = hasTicks ? { size: TIME_AXIS_PX, values: kind === 'time' ? TIME_TICKS : numbers } : NO_TICKS;
  return {
    ms: 1,
    tzDate: (timeMs) => uPlot.tzDate(new Date(onClock(timeMs, axis)), 'Etc/UTC'),
    legend: { show: false },
    padding: [6, 16, 0, 0],
    scales: { x: { time: kind === 'time' }, y: { range: () => range } },
    axes: [
      { ...AXIS, ...across, space: kind === 'time' ? spaceOfTimes : 52 },
      { ...AXIS, size: widthOfTicks, space: 24, values: numbers },
    ],
    series: [{}, ...lines.map(({ colour, look }) => ({ stroke: colour, ...LOOKS[look](colour) }))],
  };
}

/** Holds all but the wildest values of the thin lines, so that one spike does not flatten the chart. */
function rangeOf(lines: readonly Line[]): uPlot.Range.MinMax {
  const sorted = (isThin: boolean) =>
    Float64Array.from(
      lines.flatMap(({ look, values }) => ((look === 'thin') === isThin ? values.filter((v) => v !== null) : [])),
    ).sort();
  const [thin, others] = [sorted(true), sorted(false)];
  const tail = Math.floor(0.002 * thin.length);
  const ends = [thin[tail], thin.at(-1 - tail), others[0], others.at(-1)].filter((end) => end !== undefined);
  if (ends.length === 0) return [0, 1];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const margin = 0.05 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}
