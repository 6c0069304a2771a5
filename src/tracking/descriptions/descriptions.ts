import type { Frame } from '../../windows/frame.js';
import type { Scale } from '../records.js';
import { habitsOf } from './calendar.js';
import { contrastOf } from './contrast.js';
import { isReported, type Portrait, portraitsOf } from './portrait.js';
import { mean, minus, power } from './series.js';
import { timelineOf } from './timeline.js';
import { type Backdrop, type Subject, type Trait, traitsOf } from './traits.js';

const MAX_TRAITS = 3;
/** A further trait is told if it sets the cluster apart by at least this share of what the first one does. */
const MIN_GAIN = 0.2;

/** One variable. Here and below, clusters are numbered by their place among the ids. */
interface Variable extends Backdrop {
  /** Empty if it is the only one. */
  readonly name: string;
  readonly portraits: readonly Subject[];
}

/** One aspect of one variable, with a trait per cluster. */
interface Topic {
  readonly variable: Variable;
  readonly aspect: number;
  readonly traits: readonly Trait[];
}

interface Phrase {
  /** The name of the variable that it speaks of. */
  readonly name: string;
  readonly text: string;
}

/**
 * By cluster id, a few phrases on what sets its curves apart. `members` holds station numbers by cluster id. Two
 * clusters that would read the same are compared directly.
 */
export function descriptionsOf(
  frame: Frame,
  members: ReadonlyMap<number, readonly number[]>,
  { scales, timezone }: { scales?: ReadonlyMap<string, Scale>; timezone?: string } = {},
): Record<string, string> {
  const ids = [...members.keys()];
  if (ids.length === 0) return {};
  const groups = [...members.values()];
  // A window's views share their bins.
  const shared = frame.window && frame.views[0] && timelineOf(frame.views[0], frame.window, timezone);
  const variables = frame.views.map((view): Variable => {
    const scale = scales?.get(view.variable) ?? 'level';
    const timeline = shared ?? timelineOf(view, undefined);
    const portraits = portraitsOf(view, groups, scale).map((portrait) => ({
      ...portrait,
      ...habitsOf(portrait.curve, timeline),
    }));
    const name = frame.views.length > 1 ? view.variable : '';
    return { ...networkOf(portraits, groups, scale), scale, timeline, name, portraits };
  });
  const topics = variables.flatMap((variable): Topic[] => {
    const all = variable.portraits.map((portrait) => traitsOf(portrait, variable));
    return all[0].map((_, aspect) => ({ variable, aspect, traits: all.map((traits) => traits[aspect]) }));
  });

  const told = ids.map((_, cluster) => tellingTopics(topics, cluster));
  const phrases = told.map((some, cluster) =>
    some.map(({ variable, aspect, traits: { [cluster]: trait } }, at) => ({
      name: variable.name,
      text: (aspect === some[at - 1]?.aspect && trait.again) || (trait.text ?? ''),
    })),
  );
  const drafts = phrases.map(sentenceOf);
  const entries = ids.map((id, cluster) => {
    // Each twin is set against the next, so that no two name the same rival.
    const twins = [...ids.keys()].filter((other) => drafts[other] === drafts[cluster]);
    const rival =
      twins.length > 1
        ? twins[(twins.indexOf(cluster) + 1) % twins.length]
        : lookalike(variables, told[cluster], cluster);
    const comparison = rival === undefined ? [] : [compare(variables, cluster, rival, `cluster ${ids[rival]}`)];
    return [id, sentenceOf([...phrases[cluster], ...comparison])];
  });
  return Object.fromEntries(entries);
}

/** A variable is named once, with all that is said of it. */
function sentenceOf(phrases: readonly Phrase[]): string {
  const clauses = [...new Set(phrases.map(({ name }) => name))].map((name) => {
    const texts = phrases.filter((phrase) => phrase.name === name).map(({ text }) => text);
    return name ? `${name} ${texts.join(', ')}` : texts.join('; ');
  });
  return clauses.join('; ') || 'no clear pattern';
}

/** The clusters' portraits, pooled by the stations that they stand for. */
function networkOf(portraits: readonly Portrait[], groups: readonly (readonly number[])[], scale: Scale) {
  const pooled = (valueIn: (portrait: Portrait) => number, shareIn: (portrait: Portrait) => number) => {
    let sum = 0;
    let total = 0;
    for (let at = 0; at < portraits.length; at++) {
      const weight = groups[at].length * shareIn(portraits[at]);
      if (weight > 0) sum += weight * valueIn(portraits[at]);
      total += weight;
    }
    return sum / total;
  };
  const reporting = (portrait: Portrait) => portrait.reporting;
  const curve = portraits[0].curve.map((_, bin) =>
    pooled(
      ({ curve }) => curve[bin],
      ({ coverage }) => coverage[bin],
    ),
  );
  const centre = mean(curve);
  const spread = pooled(({ curve, swing }) => swing ** 2 + (mean(curve) - centre) ** 2, reporting);
  const unit = scale === 'shape' ? 1 : Math.sqrt(spread) || 1;
  return { curve, swing: pooled(({ swing }) => swing, reporting), unit };
}

/** In units: how far apart two clusters are in a topic, if that shows in words. */
function gapIn({ variable, traits }: Topic, cluster: number, other: number): number {
  if (traits[cluster].text === traits[other].text) return 0;
  return Math.sqrt(power(minus(traits[cluster].measure, traits[other].measure))) / variable.unit;
}

/** Chosen one by one. A cluster that is already told apart from this one counts for less in the next choice. */
function tellingTopics(topics: readonly Topic[], cluster: number): Topic[] {
  const candidates = topics
    .filter(({ traits }) => traits[cluster].text)
    .map((topic) => ({ topic, gaps: topic.traits.map((_, other) => gapIn(topic, cluster, other)) }));
  // With nothing to set it apart from, a cluster is told by what is most marked in its own curves.
  if (candidates.every(({ gaps }) => gaps.every((gap) => gap === 0))) {
    for (const { topic, gaps } of candidates)
      gaps.fill(Math.sqrt(power(topic.traits[cluster].measure)) / topic.variable.unit || Number.EPSILON);
  }
  const chosen = new Set<Topic>();
  let weights = topics[0]?.traits.map(() => 1);
  let bar = 0;
  while (chosen.size < MAX_TRAITS) {
    const gains = candidates.map(({ topic, gaps }) =>
      chosen.has(topic) ? 0 : mean(gaps.map((gap, other) => gap * weights[other])) / mean(weights),
    );
    const gain = Math.max(0, ...gains);
    if (gain <= bar) break;
    const { topic, gaps } = candidates[gains.indexOf(gain)];
    chosen.add(topic);
    bar ||= MIN_GAIN * gain;
    weights = weights.map((weight, other) => (gaps[other] > 0 || other === cluster ? weight / 2 : weight));
  }
  const defining = topics.find(({ variable, traits }) => !variable.name && traits[cluster].isDefining);
  if (defining && chosen.size < MAX_TRAITS) chosen.add(defining);
  return topics.filter((topic) => chosen.has(topic));
}

/** The nearest cluster, if what was told accounts for little of the distance to it. */
function lookalike(variables: readonly Variable[], told: readonly Topic[], cluster: number): number | undefined {
  const distances = variables[0]?.portraits.map((_, other) => {
    const squares = variables
      .filter(({ portraits }) => isReported(portraits[cluster]) && isReported(portraits[other]))
      .map(({ portraits, unit }) => power(minus(portraits[cluster].curve, portraits[other].curve)) / unit ** 2);
    return other === cluster ? Infinity : Math.max(0, ...squares);
  });
  if (!(distances?.length > 1)) return undefined;
  const nearest = distances.indexOf(Math.min(...distances));
  const explained = told.reduce((sum, topic) => sum + gapIn(topic, cluster, nearest) ** 2, 0);
  return explained < distances[nearest] / 4 ? nearest : undefined;
}

/** The largest difference between two clusters in any variable. */
function compare(variables: readonly Variable[], cluster: number, rival: number, rivalName: string): Phrase {
  const phrases = variables.map(({ portraits: { [cluster]: own, [rival]: other }, timeline, name, scale, unit }) => {
    const { clock, course, moments } = timeline;
    const divisions = clock && (own.rhythm || other.rhythm) ? [clock, course, moments] : [course, moments];
    const { isHigher, where, strength } = contrastOf(own.curve, other.curve, divisions);
    const side = `${scale === 'shape' ? 'relatively ' : ''}${isHigher ? 'higher' : 'lower'}`;
    const weight = (Math.min(own.reporting, other.reporting) * strength) / unit ** 2;
    return { name, text: `${side} than ${rivalName} ${where}`.trimEnd(), weight };
  });
  const same = { name: '', text: `no different from ${rivalName}`, weight: 0 };
  return phrases.reduce((best, next) => (next.weight > best.weight ? next : best), same);
}
