import type { Incident } from '../../health/stage.js';
import type { IncidentPanel } from './types.js';

const curveOf = (values: Float64Array, digits: number) =>
  Array.from(values, (value) => (Number.isFinite(value) ? Number(value.toPrecision(digits)) : null));

export function incidentPanelOf({ record, curves }: Incident): IncidentPanel {
  const variables = curves().map(({ readings, expected, ...place }) => ({
    ...place,
    readings: curveOf(readings, 6),
    expected: curveOf(expected, 5),
  }));
  return { record, variables };
}
