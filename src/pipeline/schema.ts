import { z } from 'zod';
import { kebabCase } from '../setting.js';
import { runGroups } from './settings.js';

/** The JSON Schema of pipeline files, for editors. `npm run schema` writes it to schemas/. */
export function pipelineSchema(): object {
  const settings = Object.values(runGroups).flatMap((shape) => Object.entries<z.ZodType>(shape));
  const file = z.strictObject({
    inputs: z
      .union([z.string(), z.array(z.string())])
      .optional()
      .describe('FILE or VARIABLE=FILE, patterns allowed; or - for standard input'),
    ...Object.fromEntries(settings.map(([name, schema]) => [kebabCase(name), schema])),
  });
  return z.toJSONSchema(file.meta({ title: 'curvestream pipeline' }), {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      for (const forFlagsOnly of ['placeholder', 'toggle', 'repeatable']) delete jsonSchema[forFlagsOnly];
    },
  });
}
