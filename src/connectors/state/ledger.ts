import { createHash } from 'node:crypto';
import { checksumOf, damaged, decodeState, encodeState } from './encoding.js';

/** Well under the 1 MiB that a Kafka broker takes by default. */
export const CHUNK_BYTES = 256 * 1024;

/** A message for a compacted topic; null deletes the key. */
export interface Chunk {
  readonly key: string;
  readonly value: Buffer | null;
}

/** Written with every checkpoint. Each entry has a checksum of its own; this shows one that is missing or stale. */
interface Seal {
  readonly entries: number;
  readonly digest: string;
}

interface Stored {
  readonly chunks: number;
  readonly digest: bigint;
}

const SEAL = 'seal';

const digestOf = (name: string, bytes: Buffer) =>
  createHash('sha256').update(checksumOf(bytes)).update(name).digest().readBigUInt64LE();

/**
 * Named pieces of state as the chunks `NAME#0`, `NAME#1`, ... It remembers what is stored, so that a checkpoint
 * writes only the entries that changed.
 */
export class Ledger {
  readonly #stored = new Map<string, Stored>();
  #digest = 0n;

  /** Reads the latest chunk of every key back into entries. */
  restore(chunks: ReadonlyMap<string, Buffer>, subject: string): Map<string, unknown> {
    const entries = new Map<string, unknown>();
    if (chunks.size === 0) return entries;
    const sealBytes = chunks.get(SEAL);
    if (!sealBytes) throw damaged(subject, 'its seal is missing');
    const seal = decodeState<Seal>(sealBytes, subject);
    for (const key of chunks.keys()) {
      if (!key.endsWith('#0')) continue;
      const name = key.slice(0, -2);
      const parts: Buffer[] = [];
      for (let part = chunks.get(key); part; part = chunks.get(`${name}#${parts.length}`)) parts.push(part);
      const bytes = Buffer.concat(parts);
      entries.set(name, decodeState(bytes, subject));
      this.#note(name, { chunks: parts.length, digest: digestOf(name, bytes) });
    }
    if (this.#seal().digest !== seal.digest) {
      throw damaged(subject, `its ${entries.size} entries are not the ${seal.entries} that were saved together`);
    }
    return entries;
  }

  /** The chunks that set these entries, or delete those that are undefined. All others stay as they are. */
  *update(changes: Iterable<readonly [name: string, value: unknown]>): Generator<Chunk> {
    for (const [name, value] of changes) {
      const before = this.#stored.get(name);
      const bytes = value === undefined ? Buffer.alloc(0) : encodeState(value);
      const chunks = Math.ceil(bytes.length / CHUNK_BYTES);
      const after = value === undefined ? undefined : { chunks, digest: digestOf(name, bytes) };
      if (after?.digest === before?.digest) continue;
      this.#note(name, after);
      for (let index = 0; index < Math.max(chunks, before?.chunks ?? 0); index++) {
        const part = index < chunks ? bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES) : null;
        yield { key: `${name}#${index}`, value: part };
      }
    }
    yield { key: SEAL, value: encodeState(this.#seal()) };
  }

  #note(name: string, stored: Stored | undefined): void {
    this.#digest ^= (this.#stored.get(name)?.digest ?? 0n) ^ (stored?.digest ?? 0n);
    if (stored) this.#stored.set(name, stored);
    else this.#stored.delete(name);
  }

  #seal(): Seal {
    return { entries: this.#stored.size, digest: this.#digest.toString(16) };
  }
}
