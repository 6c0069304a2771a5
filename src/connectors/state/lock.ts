import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readdir, realpath, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../errors.js';

/*
 * A process holds a folder by listening on a socket in it. The system ends the listening with the process, however
 * that dies, and the socket answers from other containers too, where a process id would mean nothing.
 */

const LOCK_NAME = /^lock-[0-9a-f]{12}$/;

const inUse = (folder: string) =>
  new InputError(`${folder} is in use by another curvestream process. Stop that one, or give another --state folder.`);

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(path), 'listening');
  return server;
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes((error as NodeJS.ErrnoException).code ?? '');
  } finally {
    socket.destroy();
  }
}

/** A socket's path may have only about 100 bytes, so the folder is reached through a short link. */
async function throughShortPath<Result>(folder: string, use: (path: string) => Promise<Result>): Promise<Result> {
  if (Buffer.byteLength(folder) <= 80) return use(folder);
  const parent = await mkdtemp(join(tmpdir(), 'cs-'));
  try {
    await symlink(folder, join(parent, 'f'));
    return await use(join(parent, 'f'));
  } finally {
    await rm(parent, { recursive: true });
  }
}

/** Listens first and looks for others second, so that of two rivals at least one sees the other. */
async function claim(path: string, name: string): Promise<Server | undefined> {
  const server = await listen(join(path, name));
  for (const other of await readdir(path)) {
    if (other === name || !LOCK_NAME.test(other)) continue;
    if (await isListening(join(path, other))) return void server.close();
    await rm(join(path, other), { force: true });
  }
  return server;
}

/** Windows has named pipes in place of socket files, and lets one process listen on a name. */
const claimPipe = (path: string) =>
  listen(`\\\\.\\pipe\\curvestream-${createHash('sha256').update(path).digest('hex')}`).catch(() => undefined);

/** Takes an existing folder for this process alone, and returns the function that gives it back. */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const path = await realpath(folder);
  const name = `lock-${randomBytes(6).toString('hex')}`;
  const server = await (process.platform === 'win32'
    ? claimPipe(path)
    : throughShortPath(path, (short) => claim(short, name)));
  if (!server) throw inUse(folder);
  return async () => {
    server.close();
    await rm(join(path, name), { force: true });
  };
}
