import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { InputError } from '../../errors.js';

/** How much of an output file belongs to a checkpoint, and a checksum of the last of it. */
export interface OutputMark {
  readonly bytes: number;
  readonly tail: string;
}

const TAIL_BYTES = 1 << 16;

async function tailOf(file: FileHandle, bytes: number): Promise<string> {
  const length = Math.min(bytes, TAIL_BYTES);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, bytes - length);
  return createHash('sha256').update(buffer.subarray(0, bytesRead)).digest('base64url');
}

async function withFile<Result>(path: string, use: (file: FileHandle) => Promise<Result>): Promise<Result> {
  const file = await open(path, 'r+');
  return use(file).finally(() => file.close());
}

/** Marks the file as it is at this very moment, and gets that much onto the disk, so that no checkpoint is ever ahead of its output. */
export function markOutput(path: string): Promise<OutputMark> {
  const bytes = statSync(path).size;
  return withFile(path, async (file) => {
    await file.datasync();
    return { bytes, tail: await tailOf(file, bytes) };
  });
}

/** Refuses a file that does not hold the output which `subject`, a state, was saved with. */
export async function checkOutput(path: string, { bytes, tail }: OutputMark, subject: string): Promise<void> {
  if (bytes === 0 || tail === (await withFile(path, (file) => tailOf(file, bytes)).catch(() => undefined))) return;
  throw new InputError(
    `${subject} was saved after ${bytes} bytes of output, which ${path} does not hold. Both were left as they are; ` +
      'give the same --output as before, or start afresh with a new --state.',
  );
}
