import { InputError } from '../../errors.js';

/** The settings that state is only valid for: each as the user would name it, such as `--bin`, with its value. */
export type Fingerprint = Readonly<Record<string, string>>;

/** Refuses state that was saved under other settings, and names those. */
export function requireFit(saved: Fingerprint, current: Fingerprint, subject: string): void {
  const names = [...new Set([...Object.keys(saved), ...Object.keys(current)])];
  const differences = names
    .filter((name) => saved[name] !== current[name])
    .map((name) => `${name} was ${saved[name] ?? 'not set'} and is now ${current[name] ?? 'not set'}`);
  if (differences.length === 0) return;
  throw new InputError(
    `${subject} does not fit the configuration: ${differences.join('; ')}. It was left as it is; ` +
      'change that back, or start afresh with a new --state or --kafka-group.',
  );
}
