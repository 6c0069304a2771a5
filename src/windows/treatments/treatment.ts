import { z } from 'zod';
import { withoutUnit } from '../../readings/layout/vocabulary.js';
import { duration, type Settings } from '../../setting.js';

export const TREATMENTS = ['level', 'counter', 'angle', 'held', 'ignore'] as const;

/** What a variable's readings are, and so how they become bins. */
export type Treatment = (typeof TREATMENTS)[number];

const PAIR = new RegExp(`^(.+)=(${TREATMENTS.join('|')})$`, 's');
const pair = z.string().regex(PAIR);
const fromPairs = (pairs: string[]) =>
  Object.fromEntries(pairs.map((text) => PAIR.exec(text)?.slice(1) ?? [])) as Record<string, Treatment>;

export const treatSettings = {
  treat: z
    .union(
      [
        z.array(pair).transform(fromPairs),
        pair.transform((text) => fromPairs([text])),
        z.record(z.string(), z.enum(TREATMENTS)),
      ],
      { error: `expected VARIABLE=${TREATMENTS.join('|')}` },
    )
    .optional()
    .meta({ placeholder: 'VARIABLE=KIND', repeatable: true })
    .describe(`what a variable's readings are: ${TREATMENTS.join(', ')}; may be repeated (default: guessed)`),
  maxHold: duration()
    .optional()
    .describe('how long a held value lasts (default: 3d, or the window if that is shorter)'),
};

/** What the user has said about the variables. One that was picked by name is wanted, whatever it is. */
export type Treating = Settings<typeof treatSettings> & { readonly picked?: readonly string[] };

const isSameName = (given: string, variable: string) =>
  [variable, withoutUnit(variable)].some((name) => name.toLowerCase() === given.toLowerCase());

/** The name in `--treat` that stands for a variable. Case, and a unit in brackets, do not matter. */
export function givenNameOf(variable: string, { treat = {} }: Treating): string | undefined {
  return Object.hasOwn(treat, variable) ? variable : Object.keys(treat).find((name) => isSameName(name, variable));
}

export function givenTreatment(variable: string, treating: Treating): Treatment | undefined {
  const name = givenNameOf(variable, treating);
  return name === undefined ? undefined : treating.treat?.[name];
}

export const isPicked = (variable: string, { picked = [] }: Treating) =>
  picked.some((name) => isSameName(name, variable) || name.endsWith(`.${variable}`));
