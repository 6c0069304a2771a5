import type { Input } from '../connectors/files/inputs.js';
import { formatDuration } from '../duration.js';
import { type SpecSettings, windowSpecOf } from '../windows/settings.js';
import type { WindowSpec } from '../windows/spec.js';
import { givenTreatment } from '../windows/treatments/treatment.js';

/** Completes the window, hop and bin with what the input suggests, and says so. */
export async function chooseSpec(
  input: Input,
  given: SpecSettings,
  say: (notice: string) => void,
): Promise<WindowSpec> {
  const open = (['window', 'hop', 'bin'] as const).filter((name) => given[name] === undefined);
  if (open.length === 0) return windowSpecOf(given);
  const suggested = await input.suggest((variable) => givenTreatment(variable, given));
  const spec = windowSpecOf(given, suggested);
  const flags = open.map((name) => `--${name} ${formatDuration(spec[`${name}Ms`])}`).join(' ');
  say(`Using ${flags}, ${suggested ? 'as suggested by the input' : 'by default'}.`);
  return spec;
}
