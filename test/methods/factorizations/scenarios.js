// Made-up networks that each pose one need, for the tests and the accuracy benchmark alike. A scenario takes a source
// of uniform random numbers, and gives `{ classes, truth, readings }`; the last two are `{ variable: curves }`, with one
// curve of hourly values per station and NaN in the gaps of `readings`.

const STATIONS = 60;
const HOURS = 72;
const MISSING = 0.1;

const each = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const peak = (hour, at, width) => Math.exp((Math.cos((Math.PI * (hour - at)) / 12) - 1) * (12 / Math.PI / width) ** 2);

/** A road with two rush hours, a works by day, and homes in the evening. */
const TYPES = [
  (hour) => peak(hour, 8, 1.5) + peak(hour, 18, 1.5),
  (hour) => peak(hour, 13, 3.5),
  (hour) => 0.4 * peak(hour, 7, 1.5) + peak(hour, 20, 2.5),
];

const additive = (spread) => (level, random) => level + spread * normal(random);

export const NOISES = {
  /** Shape 4, so the spread is half the level. */
  gamma: (level, random) => (-level / 4) * Math.log(each(4, () => 1 - random()).reduce((a, b) => a * b)),
  /** The spread is half the level at a level of 1 (Michael, Schucany and Haas's transformation). */
  'inverse Gaussian'(level, random) {
    const half = (level * normal(random) ** 2) / 8;
    const root = level * (1 + half - Math.sqrt(half * (2 + half)));
    return random() <= level / (level + root) ? root : level ** 2 / root;
  },
  constant: additive(0.5),
};

/** `curveOf(type, station)` gives a function of the hour. */
function network(random, curveOf, noise, types = 3) {
  const classes = each(STATIONS, (j) => j % types);
  const truth = classes.map((type, j) => each(HOURS, curveOf(type, j)));
  const readings = truth.map((curve) => curve.map((level) => (random() < MISSING ? NaN : noise(level, random))));
  return { classes, truth: { x: truth }, readings: { x: readings } };
}

/** `shape` times a gain between 1 / `range` and `range`. */
function withGain(shape, range, random) {
  const gain = range ** (2 * random() - 1);
  return (hour) => gain * shape(hour);
}

/** Three types, at stations up to nine times as busy as others. */
export const unevenGains = (random) =>
  network(random, (type) => withGain((hour) => 0.2 + TYPES[type](hour), 3, random), additive(0.1));

/** One station in ten reports spikes in a third of its hours, up to eight times the daily peak. */
export function brokenStations(random) {
  const set = network(random, (type) => withGain((hour) => 0.3 + TYPES[type](hour), 1.2, random), additive(0.1));
  const broken = each(STATIONS, (j) => j % 10 === 0);
  const spiking = (curve) => curve.map((value) => (random() < 1 / 3 ? value + 8 * random() : value));
  return { ...set, broken, readings: { x: set.readings.x.map((curve, j) => (broken[j] ? spiking(curve) : curve)) } };
}

/** The types differ only in what they add to two rush hours that all share, which are five times as high. */
export function noisyPeaks(random, noise) {
  const shapeOf = (type) => (hour) => 0.3 + 5 * TYPES[0](hour) + peak(hour, [2, 13, 22][type], 2);
  return network(random, (type) => withGain(shapeOf(type), 1.2, random), NOISES[noise]);
}

/** Four types, each high at two of the same four hours, so that two of them add up to the other two. */
export function pairedPeaks(random) {
  const pairs = [
    [3, 9],
    [15, 21],
    [3, 15],
    [9, 21],
  ];
  const shapeOf = (type) => (hour) => 0.2 + peak(hour, pairs[type][0], 1.5) + peak(hour, pairs[type][1], 1.5);
  return network(random, (type) => withGain(shapeOf(type), 2, random), additive(0.2), pairs.length);
}

/** Three types, with clocks up to `range` hours early or late. */
export function wrongClocks(random, range = 2.5) {
  const lags = each(STATIONS, () => range * (2 * random() - 1));
  const curveOf = (type, j) => withGain((hour) => 0.3 + TYPES[type](hour - lags[j]), 1.2, random);
  return { ...network(random, curveOf, additive(0.1)), lags };
}

/** Each of three variables sets one type apart, and one station in four has a dead sensor. */
export function deadSensors(random) {
  const variables = ['a', 'b', 'c'];
  const sets = variables.map((_, v) => {
    const curveOf = (type) => withGain((hour) => 0.3 + TYPES[(v + Number(type === v)) % 3](hour), 1.1, random);
    return network(random, curveOf, additive(0.2));
  });
  const dead = each(STATIONS, (j) => (j % 4 === 0 ? Math.floor(3 * random()) : -1));
  const byVariable = (curvesOf) => Object.fromEntries(variables.map((name, v) => [name, curvesOf(sets[v], v)]));
  return {
    classes: sets[0].classes,
    dead,
    truth: byVariable(({ truth }) => truth.x),
    readings: byVariable(({ readings }, v) =>
      readings.x.map((curve, j) => (dead[j] === v ? curve.map(() => NaN) : curve)),
    ),
  };
}

/** The same three types in two towns, each with weather of its own and one with a day that runs two hours later. */
export function twoTowns(random) {
  const towns = each(STATIONS, (j) => j % 2);
  const weather = each(2, () => {
    const phase = 2 * Math.PI * random();
    return (hour) => 0.4 * (1 + Math.sin(phase + hour / 9));
  });
  const shapeOf = (type, town) => (hour) => weather[town](hour) + TYPES[type](hour - 2 * town);
  const set = network(random, (type, j) => withGain(shapeOf(type, towns[j]), 1.2, random), additive(0.1));
  return { ...set, towns, sites: towns.map((town) => ({ lon: 30 * town + random(), lat: 45 + random() })) };
}
