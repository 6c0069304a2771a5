import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { decodeState, encodeState } from './encoding.js';
import { lockFolder } from './lock.js';

const FILE = 'checkpoint';

/** A folder with one checkpoint, held by this process alone. A kill or a power cut leaves the old one or the new. */
export class StateFolder<State> {
  /** Names the state in a refusal. */
  readonly subject: string;

  private constructor(
    private readonly folder: string,
    readonly close: () => Promise<void>,
  ) {
    this.subject = `The state in ${folder}`;
  }

  static async open<State>(folder: string): Promise<StateFolder<State>> {
    try {
      await mkdir(folder, { recursive: true });
      return new StateFolder(folder, await lockFolder(folder));
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot keep state in ${folder} (${messageOf(error)}). Choose another --state.`);
    }
  }

  async read(): Promise<State | undefined> {
    const bytes = await readFile(join(this.folder, FILE)).catch((error) => {
      if (error.code !== 'ENOENT') throw new InputError(`${this.subject} cannot be read (${messageOf(error)}).`);
    });
    return bytes ? decodeState(bytes, this.subject) : undefined;
  }

  async write(state: State): Promise<void> {
    const draft = join(this.folder, `${FILE}.new`);
    const file = await open(draft, 'w');
    try {
      await file.writeFile(encodeState(state));
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, join(this.folder, FILE));
  }
}
