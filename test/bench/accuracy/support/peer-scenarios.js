// Simulated networks that show what the graph, kernel and transfer methods are for, each as `{ frame, classes }`.
// Each has 90 stations and three days of hourly readings, of which a tenth are missing.
import { gaussian, seededRandom } from '../../../../dist/math/random.js';
import { tableFrame } from '../../../../dist/windows/table-frame.js';
import { withGaps } from './sets.js';

const HOURS = Array.from({ length: 72 }, (_, hour) => hour);
const STATIONS = Array.from({ length: 90 }, (_, j) => `s${String(j).padStart(2, '0')}`);
const TYPES = STATIONS.map((_, j) => j % 3);

/** A daily peak of height 1 and a width of about three hours. */
const peakAt = (peakHour, hour) => Math.exp(8 * (Math.cos((Math.PI * (hour - peakHour)) / 12) - 1));

/** `curveOf(station number)` gives a function of the hour. */
function network(seed, noise, curveOf, classes = TYPES) {
  const random = seededRandom('noise', seed);
  const curves = STATIONS.map((_, j) => curveOf(j));
  const rows = HOURS.map((hour) => curves.map((curve) => curve(hour) + noise * gaussian(random)));
  return withGaps({ frame: tableFrame(STATIONS, [{ variable: 'x', grid: HOURS, rows }]), classes }, 0.1, seed);
}

/** Three types, where every fifth station is a blend of its own, with a share of 0.5 to 0.7, and the next. */
export function borders(seed) {
  const random = seededRandom('borders', seed);
  const shares = STATIONS.map((_, j) => (j % 5 === 0 ? 0.5 + 0.2 * random() : 1));
  const blend = (j) => (hour) => shares[j] * peakAt(8 * j, hour) + (1 - shares[j]) * peakAt(8 * (j + 1), hour);
  return { ...network(seed, 0.3, blend), shares };
}

/** Three roads, each with a small peak of its own. Along a road, the large peak comes up to eight hours later. */
export function roads(seed) {
  const random = seededRandom('roads', seed);
  return network(seed, 0.05, (j) => {
    const delay = (8 * (Math.floor(j / 3) + random())) / 30;
    return (hour) => peakAt(4 + delay, hour) + 0.5 * peakAt(16 + 3 * TYPES[j], hour);
  });
}

/** Three districts with three sources each. A station takes in its district's sources in random proportions. */
export function sources(seed) {
  const random = seededRandom('sources', seed);
  return network(seed, 0.03, (j) => {
    const weights = [0, 1, 2].map(() => -Math.log(1 - random()));
    const peakHour = (source) => 8 * source + (8 * TYPES[j]) / 3;
    return (hour) => weights.reduce((sum, weight, source) => sum + weight * peakAt(peakHour(source), hour), 0);
  });
}

/** Three types, read by sensors whose offsets set them further apart than their types do. */
export function offsets(seed) {
  const random = seededRandom('offsets', seed);
  return network(seed, 0.1, (j) => {
    const offset = 0.4 * gaussian(random);
    return (hour) => offset + peakAt(8 * TYPES[j], hour);
  });
}

/** Three types that noise makes hard to tell apart, in neighbouring strips of a map that is 33 km square. */
export function districts(seed) {
  const random = seededRandom('districts', seed);
  const siteOf = (j) => ({ lon: 0.1 * (TYPES[j] + random()), lat: 0.3 * random() });
  return {
    ...network(seed, 1, (j) => (hour) => peakAt(8 * TYPES[j], hour)),
    coordinates: new Map(STATIONS.map((station, j) => [station, siteOf(j)])),
  };
}

/** Three types whose peaks lie five hours apart, all `hours` later than usual. */
export function laterPeaks(seed, hours) {
  const random = seededRandom('later peaks', seed);
  const curveOf = (j) => {
    const peakHour = 6 + 5 * TYPES[j] + hours + 0.5 * gaussian(random);
    return (hour) => peakAt(peakHour, hour) ** 0.25;
  };
  return network(seed, 0.2, curveOf, TYPES.map(String));
}
