/** Bad input or usage. The message names the thing, the cause and the way out; the command exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
