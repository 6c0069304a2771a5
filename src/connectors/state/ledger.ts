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
  readonly value: unknown;
  readonly chunks: number;
  readonly digest: bigint;
}

const SEAL = 'seal';

const digestOf = (name: string, bytes: Buffer) =>
  createHash('sha256').update(checksumOf(bytes)).update(name).digest().readBigUInt64LE();

/**
 * Named pieces of state as the chunks `NAME#0`, `NAME#1`, ... It remembers what is stored, so that a checkpoint
 * writes only the entries that changed. An entry that is the same object as last time is not even encoded.
 */
export class Ledger {
  readonly #stored = new Map<string, Stored>();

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
      const value = decodeState(bytes, subject);
      entries.set(name, value);
      this.#stored.set(name, { value, chunks: parts.length, digest: digestOf(name, bytes) });
    }
    if (this.#seal().digest !== seal.digest) {
      throw damaged(subject, `its ${entries.size} entries are not the ${seal.entries} that were saved together`);
    }
    return entries;
  }

  /** The chunks that turn what is stored into `entries`. */
  update(entries: ReadonlyMap<string, unknown>): Chunk[] {
    const changes: Chunk[] = [];
    for (const name of this.#stored.keys()) {
      if (entries.has(name)) continue;
      this.#deleteFrom(name, 0, changes);
      this.#stored.delete(name);
    }
    for (const [name, value] of entries) {
      if (!this.#stored.has(name) || this.#stored.get(name)?.value !== value) this.#write(name, value, changes);
    }
    changes.push({ key: SEAL, value: encodeState(this.#seal()) });
    return changes;
  }

  #write(name: string, value: unknown, changes: Chunk[]): void {
    const bytes = encodeState(value);
    const stored = { value, chunks: Math.ceil(bytes.length / CHUNK_BYTES), digest: digestOf(name, bytes) };
    if (stored.digest !== this.#stored.get(name)?.digest) {
      for (let index = 0; index < stored.chunks; index++) {
        changes.push({
          key: `${name}#${index}`,
          value: bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
        });
      }
      this.#deleteFrom(name, stored.chunks, changes);
    }
    this.#stored.set(name, stored);
  }

  #deleteFrom(name: string, first: number, changes: Chunk[]): void {
    const count = this.#stored.get(name)?.chunks ?? 0;
    for (let index = first; index < count; index++) changes.push({ key: `${name}#${index}`, value: null });
  }

  #seal(): Seal {
    let digest = 0n;
    for (const stored of this.#stored.values()) digest ^= stored.digest;
    return { entries: this.#stored.size, digest: digest.toString(16) };
  }
}
