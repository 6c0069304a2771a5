import type { Problem, ReadingBatch } from '../../readings/batch.js';
import { BatchBuilder } from '../../readings/builder.js';
import { once } from '../../readings/notices.js';
import { completeSettings, type InputSettings } from '../../readings/settings.js';
import type { Suggestion } from '../../readings/survey.js';
import { decodeFile, type InputHooks } from './decode.js';
import { type InputFile, STANDARD_INPUT } from './file.js';
import { FileSet, nothingUsable, type TreatmentOf } from './file-set.js';
import { resolveFiles } from './resolve.js';

export type { InputHooks };

export interface Input {
  /** Can be iterated once. Files come in order of time; standard input comes as it arrives. */
  readonly batches: AsyncIterable<ReadingBatch>;
  readonly finite: boolean;
  /** From 0 to 1, where the size of the input is known. */
  progress(): number | undefined;
  /** A window, hop and bin that suit the files. Ask before iterating. */
  suggest(treatmentOf?: TreatmentOf): Promise<Suggestion | undefined>;
  /** The same files again, with nothing but plain numbers as readings and no review, as for state of version 1. */
  literally?(): AsyncIterable<ReadingBatch>;
}

async function* liveBatches(file: InputFile, settings: InputSettings, hooks: InputHooks): AsyncGenerator<ReadingBatch> {
  let firstProblem: Problem | undefined;
  let isEmpty = true;
  const batches = decodeFile(file, {
    settings,
    builder: new BatchBuilder(),
    conventions: { dateOrder: settings.dateOrder, decimal: settings.decimal },
    understanding: {},
    isLive: true,
    signal: hooks.signal,
    notice: once((message) => hooks.onNotice(message)),
    onProblem(problem) {
      firstProblem ??= problem;
      hooks.onProblem(problem);
    },
  });
  for await (const batch of batches) {
    isEmpty = false;
    yield batch;
  }
  if (isEmpty && !hooks.signal?.aborted) throw nothingUsable([file], firstProblem, settings);
}

/** Opens `[VARIABLE=]FILE` arguments, or `-` for standard input, as one stream of readings. */
export async function openInputs(
  inputs: readonly string[],
  given: Partial<InputSettings>,
  hooks: InputHooks,
): Promise<Input> {
  const settings = completeSettings(given);
  const files = await resolveFiles(inputs, settings, (message) => hooks.onNotice(message));
  if (files.length === 1 && files[0].path === STANDARD_INPUT) {
    const batches = liveBatches(files[0], settings, hooks);
    return { batches, finite: false, progress: () => undefined, suggest: async () => undefined };
  }
  for (const { label } of files.filter(({ size }) => size === undefined)) {
    hooks.onNotice(
      `${label}: It is read to its end before the first window. A live stream goes in alone, as - (standard input).`,
    );
  }
  const set = new FileSet(files, settings, hooks);
  return {
    batches: set.batches(),
    finite: true,
    progress: () => set.progress(),
    suggest: (treatmentOf) => set.suggest(treatmentOf),
    literally: files.every(({ size }) => size !== undefined)
      ? () =>
          new FileSet(files, { ...settings, isLiteral: true }, { ...hooks, onNotice() {}, onProblem() {} }).batches()
      : undefined,
  };
}
