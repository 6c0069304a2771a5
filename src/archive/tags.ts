import type { InputHooks } from '../connectors/files/decode.js';
import { resolveFile } from '../connectors/files/file.js';
import { SmallTable } from '../connectors/files/small-table.js';
import { labelAt } from '../connectors/files/station-tables.js';
import { membersOf } from '../methods/retrieval/examples.js';
import { columnByKey, namesOf } from '../readings/layout/column.js';
import { STATION_NAMES } from '../readings/layout/vocabulary.js';
import { completeSettings, type InputSettings } from '../readings/settings.js';
import { TimeReader } from '../readings/values/times.js';
import type { Block } from './block.js';

/** What a station was like in the period `[startMs, endMs)`. Without a network, it holds in every one. */
export interface Tag {
  readonly network?: string;
  readonly station: string;
  readonly tag: string;
  readonly startMs: number;
  readonly endMs: number;
}

/** The tags of every station-window, counted through the blocks. */
export interface Tagging {
  readonly tags: readonly (readonly number[])[];
  readonly classes: number;
  /** Why nothing can be learnt from them, if so. */
  readonly fault?: string;
}

const MOST_TAGS = 128;

/** Reads a table of `station,tag`, with optional `start`, `end` and `network`. An empty time leaves that side open. */
export async function readTags(path: string, given: Partial<InputSettings>, hooks: Partial<InputHooks>) {
  const settings = completeSettings({ encoding: given.encoding, timezone: given.timezone });
  const table = await SmallTable.read(await resolveFile(path), settings, hooks);
  const [station, tag, network, start, end] = [
    STATION_NAMES,
    ['tag', 'label'],
    ['network'],
    ['start', 'from', 'windowstart'],
    ['end', 'to', 'windowend'],
  ].map((keys) => columnByKey(table.columns, keys));
  if (!station || !tag) {
    throw table.refusal(table.header, `The header must be station,tag[,start,end], and is ${namesOf(table.columns)}.`);
  }
  const unused = table.columns.filter((column) => ![station, tag, network, start, end].includes(column));
  if (unused.length > 0) table.notice(`Left out: ${namesOf(unused)}. A tag's period is read from start and end.`);
  const times = new TimeReader(settings, { dateOrder: given.dateOrder });
  times.learn([start, end].flatMap((column) => column?.texts ?? []));

  return table.rows.flatMap((row): Tag[] => {
    const [startMs = -Infinity, endMs = Infinity] = [start, end].map((column) => {
      const text = column && row.texts[column.index];
      const timeMs = text ? table.located(row, () => times.read(text)) : undefined;
      if (Number.isNaN(timeMs)) throw table.refusal(row, times.cause);
      return timeMs;
    });
    if (endMs <= startMs) throw table.refusal(row, 'The end is not after the start. A period leaves out its end.');
    const [name, label] = [table.nameAt(row, station, 'station'), labelAt(table, row, tag)];
    if (name === undefined || label === undefined) return [];
    return [{ network: (network && row.texts[network.index]) || undefined, station: name, tag: label, startMs, endMs }];
  });
}

/** A window takes a tag if it shares with the tag's period at least half of the shorter of the two. */
export function tagWindows(blocks: readonly Block[], windowMs: number, given: readonly Tag[]): Tagging {
  const byStation = new Map<string, Tag[]>();
  for (const tag of given) byStation.set(tag.station, [...(byStation.get(tag.station) ?? []), tag]);
  const numbers = new Map<string, number>();
  const numberOf = ({ tag }: Tag) => {
    if (!numbers.has(tag)) numbers.set(tag, numbers.size);
    return numbers.get(tag) ?? 0;
  };
  const tags = blocks.flatMap((block) => {
    const applies = ({ network = block.network, startMs, endMs }: Tag) =>
      network === block.network &&
      2 * (Math.min(endMs, block.endMs) - Math.max(startMs, block.endMs - windowMs)) >=
        Math.min(windowMs, endMs - startMs);
    return block.stations.map((station) => [...new Set(byStation.get(station)?.filter(applies).map(numberOf))]);
  });
  const tagging = { tags, classes: numbers.size };
  return { ...tagging, fault: faultOf(tagging) };
}

function faultOf(tagging: Tagging): string | undefined {
  const { tags, classes } = tagging;
  if (classes === 0) return 'No tag matches an archived window. Check the stations and the times.';
  if (classes > MOST_TAGS) return `There are ${classes} different tags. Merge them into at most ${MOST_TAGS}.`;
  const tagged = tags.filter((own) => own.length > 0).length;
  const sizes = membersOf(tagging).map(({ length }) => length);
  if (sizes.some((size) => size > 1 && size < tagged)) return undefined;
  return 'Learning needs a tag that two archived windows share and another tagged window lacks. Tag ordinary periods too.';
}
