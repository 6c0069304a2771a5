import { listMethods } from '../methods/registry.js';
import { kebabCase } from '../setting.js';
import { alignColumns } from '../terminal-text.js';
import { defaultOf, metadataOf } from './command.js';
import { print } from './print.js';

/** Prints every method: a table on a terminal, else one line of JSON. */
export async function printMethods(asJson: boolean): Promise<void> {
  const methods = listMethods().map(({ id, kind, summary, citation, maxStations, params }) => ({
    id,
    kind,
    summary,
    citation,
    maxStations,
    params: Object.entries(params).map(([name, schema]) => ({
      name: kebabCase(name),
      description: metadataOf(schema).description,
      default: defaultOf(schema),
    })),
  }));
  if (asJson || !process.stdout.isTTY) return print(`${JSON.stringify(methods)}\n`);
  const lines = alignColumns([
    ['id', 'kind', 'summary'],
    ...methods.map(({ id, kind, summary }) => [id, kind, summary]),
  ]);
  await print(`${lines.join('\n')}\n\nAdd --json for each method's parameters, limit and source.\n`);
}
