import type { Frame, Scale } from '../windows/frame.js';
import { observedBins } from '../windows/observed-bins.js';
import { positionsIn, sameStations } from '../windows/stations.js';
import { type Choice, choose, FOR_TABLES, standing } from './choice.js';
import { movedTo, type Period, periodsOf } from './periods.js';
import { inUnits, shapesOf } from './shapes.js';

/** What one network's scaling needs to go on. Plain data. */
export interface ScaleState {
  /** By variable. */
  readonly choices: ReadonlyMap<string, Choice>;
  /** Set where `auto` is not free to choose. */
  readonly preset?: Choice;
  /** By variable, for those of the last frame that were compared by shape; each has an entry per station. */
  readonly periods: ReadonlyMap<string, readonly Period[]>;
  readonly stations: readonly string[];
}

export interface Scaled {
  /** The same stations, views and gaps, as the method is to compare them. */
  readonly frame: Frame;
  readonly state: ScaleState;
  /** By variable of the frame. */
  readonly scales: ReadonlyMap<string, Scale>;
  /** The choices that are new in this frame, by variable. */
  readonly decided: ReadonlyMap<string, Choice>;
  /** Whether a variable is compared otherwise than before, so that what was learnt of it no longer holds. */
  readonly hasSwitched: boolean;
  /** A station's curve in a view of `frame`, in the readings' units. */
  inUnits(view: number, station: number, curve: Float64Array): Float64Array;
}

export const UNSCALED: ScaleState = { choices: new Map(), periods: new Map(), stations: [] };

/** For a model that was saved without a scale: its cluster ids stand for levels. */
export const SAVED_BY_LEVEL: ScaleState = {
  ...UNSCALED,
  preset: standing('level', 'the saved clusters were formed that way'),
};

const ON_THE_CIRCLE = standing('level', 'a direction has no size');

/** The scale stage. Its result depends on the arguments alone, and `previous` is left unchanged. */
export function scaleFrame(frame: Frame, setting: Scale | 'auto', previous = UNSCALED): Scaled {
  const { stations, window } = frame;
  const given = setting === 'auto' ? undefined : standing(setting, `--scale ${setting} was given`);
  const preset = window ? previous.preset : FOR_TABLES;
  const positions = sameStations(previous.stations, stations) ? undefined : positionsIn(previous.stations, stations);
  const [scales, decided] = [new Map<string, Scale>(), new Map<string, Choice>()];
  const [choices, periods] = [new Map(previous.choices), new Map<string, Period[]>()];
  let hasSwitched = false;

  const views = frame.views.map((view) => {
    const { variable } = view;
    const counts = observedBins(view.O, stations.length);
    const earlier = previous.choices.get(variable);
    const choice =
      view.treatment === 'angle' ? ON_THE_CIRCLE : (given ?? choose(view, window, counts, earlier ?? preset));
    scales.set(variable, choice.scale);
    choices.set(variable, choice);
    if (choice.reason !== earlier?.reason && choice !== ON_THE_CIRCLE) decided.set(variable, choice);
    hasSwitched ||= choice.scale !== ((earlier ?? previous.preset)?.scale ?? choice.scale);
    if (choice.scale === 'level') return view;

    const last = (previous.periods.get(variable) ?? []).map((one) => (positions ? movedTo(positions, one) : one));
    const covering = periodsOf(view, counts, window, last);
    periods.set(variable, covering);
    return shapesOf(view, covering);
  });

  return {
    frame: { ...frame, views },
    state: { ...previous, choices, periods, stations },
    scales,
    decided,
    hasSwitched,
    inUnits(v, station, curve) {
      const covering = periods.get(views[v].variable);
      return covering ? inUnits(curve, station, views[v], covering) : curve;
    },
  };
}

/** Another network's frame, to be held against one with these `scales`. Its variables may go by other names. */
export function scaledLike(frame: Frame, scales: ReadonlyMap<string, Scale>): Frame {
  const usual = [...scales.values()].includes('level') ? 'level' : 'shape';
  const views = frame.views.map(
    (view) => scaleFrame({ ...frame, views: [view] }, scales.get(view.variable) ?? usual).frame.views[0],
  );
  return { ...frame, views };
}
