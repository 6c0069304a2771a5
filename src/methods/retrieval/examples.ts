import { type Dense, tabulate, takeRows } from '../../math/dense.js';
import { type Random, sampleIndices } from '../../math/random.js';
import type { Examples } from './retrieval.js';

type Tags = Examples['tags'];

/** Per tag, the items that carry it. */
export function membersOf({ tags, classes }: Omit<Examples, 'items'>): number[][] {
  const members = Array.from({ length: classes }, (): number[] => []);
  for (const [item, own] of tags.entries()) for (const tag of own) members[tag].push(item);
  return members;
}

export function drawFrom<Item>(items: readonly Item[], count: number, random: Random): Item[] {
  return Array.from(sampleIndices(items.length, count, random), (at) => items[at]);
}

/** Up to `tagged` items with tags, taken from each tag in turn so that rare ones stay, then `untagged` without. */
export function drawItems(examples: Omit<Examples, 'items'>, tagged: number, untagged: number, random: Random) {
  const members = membersOf(examples).map((items) => drawFrom(items, tagged, random));
  const drawn = new Set<number>();
  for (let turn = 0; turn < tagged; turn++) {
    for (const items of members) if (turn < items.length && drawn.size < tagged) drawn.add(items[turn]);
  }
  const others = [...examples.tags.keys()].filter((item) => examples.tags[item].length === 0);
  return [...drawn, ...drawFrom(others, untagged, random)];
}

export function takeExamples({ items, tags, classes }: Examples, rows: readonly number[]): Examples {
  return { items: takeRows(items, rows), tags: rows.map((row) => tags[row]), classes };
}

export function drawExamples(examples: Examples, tagged: number, untagged: number, random: Random): Examples {
  return takeExamples(examples, drawItems(examples, tagged, untagged, random));
}

/** Items x items: the share of two items' tags that both have (Jaccard). */
export function overlapsOf(tags: Tags): Dense {
  return tabulate(tags.length, tags.length, (m, n) => {
    let shared = 0;
    for (const tag of tags[m]) if (tags[n].includes(tag)) shared++;
    return shared && shared / (tags[m].length + tags[n].length - shared);
  });
}
