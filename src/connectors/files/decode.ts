import { InputError } from '../../errors.js';
import type { Conventions } from '../../readings/ambiguity.js';
import type { Problem, ReadingBatch } from '../../readings/batch.js';
import { BatchBuilder } from '../../readings/builder.js';
import { Transcoder } from '../../readings/encoding.js';
import { StreamDecoder } from '../../readings/formats/stream.js';
import type { Understanding } from '../../readings/origin.js';
import type { InputSettings } from '../../readings/settings.js';
import type { Source } from '../../readings/source.js';
import { EchoReader, type Step } from './echo-reader.js';
import type { InputFile } from './file.js';
import type { Scanners } from './scanners.js';
import { textOf } from './text.js';

export interface InputHooks {
  /** Told of each line that was unusable, wholly or in part. */
  onProblem(problem: Problem): void;
  /** Told once of each guess. */
  onNotice(message: string): void;
  /** Ends the reading. */
  readonly signal?: AbortSignal;
}

export interface Decoding extends Pick<Source, 'isReviewed' | 'onRow'> {
  readonly settings: InputSettings;
  readonly builder: BatchBuilder;
  readonly conventions: Conventions;
  readonly understanding: Understanding;
  readonly isLive: boolean;
  readonly signal?: AbortSignal;
  /** With these, text is read ahead and its echoes pass the decoder. The builder must then keep its catalog. */
  readonly scanners?: Scanners;
  notice(message: string, origin: string): void;
  onProblem(problem: Problem): void;
  onRead?(bytes: number): void;
}

/** A file's readings in the order of its lines, a batch for each chunk that holds any. */
export async function* decodeFile(file: InputFile, decoding: Decoding): AsyncGenerator<ReadingBatch> {
  const { builder, conventions, understanding, signal, onRead, isReviewed, onRow, scanners } = decoding;
  const { name, variable } = file;
  const settings = { ...decoding.settings, ...file.settings };
  understanding.format ??= file.format;
  const notice = (message: string) => decoding.notice(message, file.label);
  const origin = () => `${file.label} ${file.format ? 'row' : 'line'} ${decoder.line}`;
  const source = { settings, builder, conventions, understanding, notice, name, variable, isReviewed, onRow };
  const decoder: StreamDecoder = new StreamDecoder(
    source,
    (cause) => decoding.onProblem({ origin: origin(), cause }),
    decoding.isLive,
  );
  const guesses: string[] = [];
  const transcoder = new Transcoder(settings.encoding, (message) => guesses.push(message));
  const located = (step: () => void) => {
    try {
      step();
    } catch (error) {
      if (error instanceof InputError) error.message = `${origin()}: ${error.message}`;
      throw error;
    }
  };

  // Text may be read ahead, so what its reading shows waits for its turn too.
  let failure: { error: unknown } | undefined;
  async function* text(): AsyncGenerator<Buffer | Step> {
    try {
      for await (const chunk of textOf(file, { transcoder, signal, onRead })) {
        for (const guess of guesses.splice(0)) yield () => notice(guess);
        yield chunk;
      }
    } catch (error) {
      failure = { error };
    }
  }
  for await (const step of scanners ? new EchoReader(decoder, builder, scanners).steps(text()) : text()) {
    located(typeof step === 'function' ? step : () => decoder.write(step));
    if (builder.length > 0) yield builder.take();
    if (signal?.aborted) return;
  }
  if (failure) throw failure.error;
  if (signal?.aborted) return;
  located(() => decoder.end());
  understanding.encoding = transcoder.encoding ?? 'utf-8';
  if (builder.length > 0) yield builder.take();
}

/** Decodes a file only to learn something about it. Values with two meanings are passed over. */
export function decodeQuietly(file: InputFile, settings: InputSettings, own: Partial<Decoding>) {
  const { dateOrder, decimal } = { ...settings, ...file.settings };
  return decodeFile(file, {
    settings,
    builder: new BatchBuilder(),
    conventions: { dateOrder, decimal, isSearching: true },
    understanding: {},
    isLive: false,
    notice: () => {},
    onProblem: () => {},
    ...own,
  });
}
