import { quote } from '../../readings/quote.js';
import { type Conversion, UnitBook } from '../../readings/unit-book.js';
import type { View } from '../frame.js';
import type { WindowSpec } from '../spec.js';
import { Course, type Memories, type Patch, type Treated } from './course.js';
import { Doubts, flagFor } from './doubts.js';
import { guess } from './guess.js';
import type { Trace } from './marks.js';
import { isAngular } from './names.js';
import { angleRule, counterRule, heldRule, type Rule } from './rules.js';
import { givenNameOf, givenTreatment, isPicked, type Treating, type Treatment } from './treatment.js';

/** A guess that was made, or with `isWarning` a doubt that the user should settle. */
export type OnNotice = (message: string, isWarning: boolean) => void;

/** What is known of one variable of a network. */
export interface Subject {
  readonly variable: string;
  /** Names its pieces of state. */
  readonly id: number;
  readonly isAngular: boolean;
  /** Undefined until it is decided, and then never changed. Until then it is read as a level, and traced as well. */
  treatment: Treatment | undefined;
  /** Absent where the bins' means are all that is needed. */
  course: Course | undefined;
  doubts: Doubts | undefined;
}

interface Head {
  readonly subjects: readonly Pick<Subject, 'variable' | 'id' | 'treatment'>[];
  readonly units: ReturnType<UnitBook['snapshot']>;
  readonly released: ReadonlySet<string>;
}

const LONGEST_USUAL_HOLD_MS = 3 * 86_400_000;
/** A variable that joins a running network is not judged on fewer bins, even if a window is due. */
const FEWEST_BINS = 6;
const MOST_SUBJECTS = 1000;
const GUESSES = {
  counter: 'is read as a running total, and compared as its rise per hour',
  angle: 'is read as a direction in degrees, and compared by its cosine and sine',
  held: 'is read as a state that holds until the next reading',
  ignore: 'is about the device itself, and is left out',
};

/** Decides, per variable of one network, how readings become bins, and makes the values of those that are no level. */
export class Treater {
  readonly #spec: WindowSpec;
  readonly #treating: Treating;
  readonly #onNotice: OnNotice;
  readonly #rules: Partial<Record<Treatment, Rule>>;
  readonly #subjects = new Map<string, Subject>();
  readonly #units: UnitBook;
  /** Variables of state from before there were treatments. They stay levels, in whatever unit they come. */
  readonly #released: ReadonlySet<string>;
  #head: Head | undefined;
  #nextId = 0;
  #hasCheckedNames = false;

  constructor(
    spec: WindowSpec,
    onNotice: OnNotice,
    closedIndex: number,
    saved: ReadonlyMap<string, unknown> | readonly string[],
  ) {
    const { windowMs, binMs, treating = {} } = spec;
    const pieces = Array.isArray(saved) ? new Map<string, unknown>() : (saved as ReadonlyMap<string, unknown>);
    const head = pieces.get('head') as Head | undefined;
    const holdMs = treating.maxHold ?? Math.min(windowMs, Math.max(LONGEST_USUAL_HOLD_MS, 3 * binMs));
    this.#spec = spec;
    this.#treating = treating;
    this.#onNotice = onNotice;
    this.#rules = { counter: counterRule(windowMs), held: heldRule(holdMs, binMs), angle: angleRule };
    this.#units = new UnitBook(onNotice, head?.units);
    this.#released = head?.released ?? new Set(Array.isArray(saved) ? saved : []);
    for (const { variable, id, treatment } of head?.subjects ?? []) {
      const own = [...pieces].filter(([name]) => name.startsWith(`${id}:`));
      const traces = own.map(([name, trace]): [number, Trace] => [Number(name.split(':')[1]), trace as Trace]);
      this.#open(variable, id, treatment, new Course(binMs, closedIndex, traces, pieces.get(`${id}`) as Memories));
    }
  }

  /** Plain data in pieces, each of which is another object only if it has changed. */
  snapshot(): Map<string, unknown> {
    const subjects = [...this.#subjects.values()];
    const units = this.#units.snapshot();
    if (this.#head?.units !== units) {
      const known = subjects.map(({ variable, id, treatment }) => ({ variable, id, treatment }));
      this.#head = { subjects: known, units, released: this.#released };
    }
    const pieces = new Map<string, unknown>([['head', this.#head]]);
    for (const { id, course } of subjects) {
      if (course?.base.size) pieces.set(`${id}`, course.base);
      for (const [index, trace] of course?.traces ?? []) pieces.set(`${id}:${index}`, trace);
    }
    return pieces;
  }

  get subjects(): ReadonlyMap<string, Subject> {
    return this.#subjects;
  }

  /** The variables that have readings in closed bins, and no treatment yet. */
  get undecided(): string[] {
    return [...this.#subjects.values()]
      .filter(({ treatment, course }) => !treatment && course?.traces.size)
      .map(({ variable }) => variable);
  }

  /** The name that a variable goes by when it comes in this unit, and how its values are converted. */
  conversionOf(variable: string, unit: string | undefined): Conversion {
    return this.#units.conversionOf(variable, this.#released.has(variable) ? undefined : unit);
  }

  subjectOf(variable: string, closedIndex: number): Subject {
    const known = this.#subjects.get(variable);
    if (known) return known;
    const treatment = this.#released.has(variable) ? 'level' : givenTreatment(variable, this.#treating);
    return this.#open(variable, this.#nextId, treatment, new Course(this.#spec.binMs, closedIndex));
  }

  /** Decides what the closed bins allow, and returns the variables that turned out to be no level. */
  decide(due?: 'first window' | 'window'): string[] {
    const variables = [...this.#subjects.keys()].sort();
    const changed: string[] = [];
    for (const variable of this.undecided.sort()) {
      const subject = this.#subjects.get(variable) as Subject;
      const traces = subject.course?.ordered ?? [];
      const treatment = guess({
        variable,
        others: variables.filter((other) => other !== variable),
        isAngular: subject.isAngular,
        isPicked: isPicked(variable, this.#treating),
        traces,
        binMs: this.#spec.binMs,
        isWindowDue: due === 'first window' || (due === 'window' && traces.length >= FEWEST_BINS),
      });
      if (!treatment) continue;
      this.#settle(subject, treatment);
      if (treatment === 'level') continue;
      subject.course?.restartAt(-Infinity);
      changed.push(variable);
      this.#onNotice(
        `${quote(variable)} ${GUESSES[treatment]}. To read it as it is, set ${flagFor(variable, 'level')}.`,
        false,
      );
    }
    return changed;
  }

  /** The values that are new or have changed, in the bins from `first` through `closedIndex`. */
  advance(first: number, closedIndex: number): Patch[] {
    return this.#patches((course, rule) => course.advance(rule, first, closedIndex));
  }

  /** The values so far of the open bins, whose traces are given by bin and variable. */
  preview(first: number, closedIndex: number, open: ReadonlyMap<number, ReadonlyMap<string, Trace>>): Patch[] {
    const last = Math.max(closedIndex, ...open.keys());
    return this.#patches((course, rule, variable) => {
      const own = [...open].flatMap(([index, traces]) =>
        traces.has(variable) ? [[index, traces.get(variable) as Trace] as const] : [],
      );
      return course.preview(rule, first, closedIndex, last, new Map(own));
    });
  }

  /** Whether a held value reaches into the bin after `closedIndex`. */
  reachesPast(first: number, closedIndex: number): boolean {
    for (const { course, treatment = 'level' } of this.#subjects.values()) {
      const rule = this.#rules[treatment];
      if (rule && course?.reachesPast(rule, first, closedIndex)) return true;
    }
    return false;
  }

  /** A view with its unit, and its treatment unless that is `level`. */
  described(view: View): View {
    const own = this.#subjects.get(view.variable);
    const { variable, treatment = 'level' } = own ??
      this.#subjects.get(view.variable.replace(/ \((?:cos|sin)\)$/, '')) ?? { variable: '' };
    const unit = treatment === 'angle' ? undefined : this.#units.unitOf(variable);
    const shown = unit && treatment === 'counter' ? (/Wh$/.test(unit) ? unit.slice(0, -1) : `${unit}/h`) : unit;
    return { ...view, ...(shown && { unit: shown }), ...(treatment !== 'level' && { treatment }) };
  }

  /** After a window: lets go of what no later one needs, and warns of what the readings so far put in doubt. */
  forgetBefore(first: number, isHeard: (variable: string) => boolean): void {
    for (const subject of this.#subjects.values()) {
      const { variable, treatment = 'level', course } = subject;
      course?.forgetBefore(first, this.#rules[treatment]);
      const warning = subject.treatment === 'level' && subject.doubts?.warningAbout(variable);
      if (warning) {
        subject.doubts = undefined;
        this.#onNotice(warning, true);
      }
      if (this.#subjects.size <= MOST_SUBJECTS || isHeard(variable)) continue;
      this.#subjects.delete(variable);
      this.#head = undefined;
    }
    this.#checkNames();
  }

  #checkNames(): void {
    if (this.#hasCheckedNames) return;
    this.#hasCheckedNames = true;
    const used = [...this.#subjects.keys()].map((variable) => givenNameOf(variable, this.#treating));
    for (const name of Object.keys(this.#treating.treat ?? {}).filter((given) => !used.includes(given))) {
      this.#onNotice(`--treat names ${quote(name)}, of which the first window has no reading.`, true);
    }
  }

  #patches(treat: (course: Course, rule: Rule, variable: string) => Treated[]): Patch[] {
    return [...this.#subjects.values()].flatMap(({ variable, course, treatment = 'level' }) => {
      const rule = this.#rules[treatment];
      if (!course || !rule) return [];
      const names = rule.suffixes.map((suffix) => variable + suffix);
      return treat(course, rule, variable).map((treated) => ({ ...treated, names }));
    });
  }

  #open(variable: string, id: number, treatment: Treatment | undefined, course: Course): Subject {
    const doubts = givenTreatment(variable, this.#treating) ? undefined : new Doubts();
    const subject = { variable, id, isAngular: isAngular(variable, this.#treating), treatment, course, doubts };
    this.#subjects.set(variable, subject);
    this.#nextId = Math.max(this.#nextId, id + 1);
    this.#settle(subject, treatment);
    return subject;
  }

  #settle(subject: Subject, treatment: Treatment | undefined): void {
    subject.treatment = treatment;
    if (treatment && !this.#rules[treatment]) subject.course = undefined;
    this.#head = undefined;
  }
}
