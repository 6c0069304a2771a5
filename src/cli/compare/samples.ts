import type { InputHooks } from '../../connectors/files/decode.js';
import { openInputs } from '../../connectors/files/inputs.js';
import { readCurveTables } from '../../connectors/files/tables.js';
import { InputError } from '../../errors.js';
import { seededRandom } from '../../math/random.js';
import type { Runtime } from '../../monitoring/runtime.js';
import { describeDrop } from '../../monitoring/tally.js';
import { chooseSpec } from '../../pipeline/choose-spec.js';
import type { Frame } from '../../windows/frame.js';
import { type Closed, isFrame } from '../../windows/network-bins.js';
import type { Drop } from '../../windows/network-windows.js';
import { tableFrame } from '../../windows/table-frame.js';
import { Windower } from '../../windows/windower.js';
import type { CompareConfig } from '../settings.js';

/** The frames that methods are compared on, with the classes of a label column. */
export interface Samples {
  readonly frames: readonly Frame[];
  readonly classes?: ReadonlyMap<string, string | undefined>;
}

/** With fewer stations, leaving some out leaves nothing to compare. */
const LEAST_STATIONS = 5;

/** Unless `--as` says which, the files are readings if they can be read so, and otherwise curve tables. */
export async function readSamples(config: CompareConfig, runtime: Runtime): Promise<Samples> {
  if (config.as) return (config.as === 'readings' ? fromReadings : fromTables)(config, runtime.hooks);
  const reports: (() => void)[] = [];
  const held: InputHooks = {
    onNotice: (notice) => reports.push(() => runtime.hooks.onNotice(notice)),
    onProblem: (problem) => reports.push(() => runtime.hooks.onProblem(problem)),
  };
  try {
    const samples = await fromReadings(config, held);
    for (const report of reports) report();
    return samples;
  } catch (first) {
    if (!(first instanceof InputError)) throw first;
    const samples = await fromTables(config, runtime.hooks).catch((second) => {
      if (!(second instanceof InputError)) throw second;
      throw new InputError(`As readings: ${first.message} As curve tables: ${second.message}`);
    });
    runtime.log.info('Read as curve tables. If these are readings, --as readings says what is in the way.');
    return samples;
  }
}

async function fromTables(config: CompareConfig, hooks: InputHooks): Promise<Samples> {
  const { ids, views, labels } = await readCurveTables(config.inputs, config, hooks);
  if (ids.length < LEAST_STATIONS) throw tooFew();
  return { frames: [tableFrame(ids, views)], classes: labels && new Map(ids.map((id, j) => [id, labels[j]])) };
}

/** Draws windows evenly at random (reservoir sampling), so that a long input is never held whole. */
async function fromReadings(config: CompareConfig, hooks: InputHooks): Promise<Samples> {
  const input = await openInputs(config.inputs, config, hooks);
  const onDrop = (drop: Drop) => {
    if (drop.reason !== 'late' && drop.reason !== 'future') throw new InputError(describeDrop(drop));
  };
  const windower = new Windower({
    spec: await chooseSpec(input, config, hooks.onNotice),
    limits: config,
    onDrop,
    onNotice: hooks.onNotice,
  });
  const random = seededRandom('windows', config.seed);
  const frames: Frame[] = [];
  let seen = 0;
  const draw = (closed: Iterable<Closed>) => {
    for (const frame of closed) {
      if (!isFrame(frame) || frame.stations.length < LEAST_STATIONS) continue;
      const slot = ++seen <= config.windows ? seen - 1 : Math.floor(random() * seen);
      if (slot < config.windows) frames[slot] = frame;
    }
  };
  for await (const batch of input.batches) draw(windower.push(batch));
  draw(windower.finish());
  if (frames.length === 0) throw tooFew();
  return { frames };
}

const tooFew = () => new InputError(`A comparison needs at least ${LEAST_STATIONS} stations together.`);
