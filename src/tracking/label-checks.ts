import { InputError } from '../errors.js';
import type { MethodEntry } from '../methods/method.js';
import { quote, quoteAll } from '../readings/quote.js';

type Labels = ReadonlyMap<string, string>;

interface Labelled {
  readonly clusters: number | 'auto';
  readonly labels?: Labels;
  readonly source?: { readonly labels: Labels };
}

/** More than this is taken for a column of names or readings. It is also the most that `--clusters` allows. */
const MAX_CLASSES = 100;
/** How many names a message lists. */
const SHOWN = 5;

/** Each label's stations, in the source and in the network itself. */
function membersOf({ labels, source }: Labelled): Map<string, string[]> {
  const members = new Map<string, string[]>();
  for (const [station, label] of [...(labels ?? []), ...(source?.labels ?? [])]) {
    if (!members.get(label)?.push(station)) members.set(label, [station]);
  }
  return members;
}

/** Whether a method has one cluster per label, and no other. */
const onlySorts = ({ kind, choosesClusters }: MethodEntry) => kind === 'labelling' && !choosesClusters;

/** The number of different labels. Throws if the method cannot work with them. */
export function checkLabels(entry: MethodEntry, options: Labelled): number {
  const names = [...membersOf(options).keys()];
  const takesSource = 'source' in entry.params;
  if (options.source && !takesSource) throw new InputError(`Method ${entry.id} takes no source. Use --method dtlm.`);
  if (entry.kind === 'labelling' && names.length === 0) {
    const otherWay = takesSource ? ', or another network with --param source=FILES --param source-labels=FILE' : '';
    throw new InputError(`Method ${entry.id} learns from known stations. Name some with --labels FILE${otherWay}.`);
  }
  if (onlySorts(entry) && names.length === 1) {
    throw new InputError(
      `Every label is ${quote(names[0])}, and method ${entry.id} needs two classes to tell apart. ` +
        'Label stations of another type, or let --method nngcd find the other types.',
    );
  }
  if (names.length > MAX_CLASSES) {
    throw new InputError(
      `There are ${names.length} different labels, and at most ${MAX_CLASSES} are taken: ${quoteAll(names, SHOWN)}. ` +
        'A label names a type that several stations share.',
    );
  }
  return names.length;
}

/** What a user should know about labels that can be used all the same. */
export function doubtsAbout(entry: MethodEntry, options: Labelled): string[] {
  const members = membersOf(options);
  const { clusters } = options;
  const doubts = [...members]
    .filter(([, stations]) => stations.length === 1)
    .map(
      ([label, [station]]) =>
        `The class ${quote(label)} has one member, ${quote(station)}, so all that is learnt of it rests on that ` +
        'station. Label a second one, or check the spelling.',
    );
  if (doubts.length > SHOWN) doubts.splice(SHOWN, Infinity, `${doubts.length - SHOWN} more classes have one member.`);
  if (members.size === 1 && entry.kind === 'clustering') {
    const [label] = members.keys();
    doubts.push(`Every label is ${quote(label)}. With a single class, clusters of other types have the label null.`);
  }
  if (clusters === 'auto' || clusters === members.size) return doubts;
  if (onlySorts(entry) || (entry.kind === 'labelling' && clusters < members.size)) {
    doubts.push(
      `--clusters ${clusters} is ignored: method ${entry.id} forms a cluster for each of the ${members.size} classes.`,
    );
  } else if (clusters < members.size) {
    doubts.push(
      `--clusters ${clusters} is fewer than the ${members.size} classes, so some will name no cluster. Raise it.`,
    );
  }
  return doubts;
}

/** Names the labelled stations that are not among `stations`, which are those of `place`. Undefined if all are. */
export function describeUnknown(labels: Labels, stations: ReadonlySet<string>, place: string): string | undefined {
  const unknown = [...labels.keys()].filter((station) => !stations.has(station));
  if (unknown.length === 0) return undefined;
  const gist = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}]|(?<!\d)0+(?=\d)/gu, '');
  const spellings = new Map([...stations].map((station) => [gist(station), station]));
  const misspelt = unknown.find((station) => spellings.has(gist(station)));
  const advice =
    misspelt === undefined
      ? `Names must match exactly, as in ${quoteAll([...stations], 2)}.`
      : `Is ${quote(misspelt)} meant to be ${quote(spellings.get(gist(misspelt)) ?? '')}?`;
  const count = `${unknown.length} of the ${labels.size} labelled stations ${unknown.length === 1 ? 'is' : 'are'}`;
  return `${count} not in ${place}: ${quoteAll(unknown, SHOWN)}. ${advice}`;
}

/** Whether the labels of `stations` alone give a method enough to work with. */
export function sufficeFor(entry: MethodEntry, options: Labelled, stations: ReadonlySet<string>): boolean {
  const labels = new Map([...(options.labels ?? [])].filter(([station]) => stations.has(station)));
  return membersOf({ ...options, labels }).size >= (onlySorts(entry) ? 2 : 1);
}
