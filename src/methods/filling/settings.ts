import { InputError } from '../../errors.js';
import { choice, type Settings } from '../../setting.js';
import { methodSettings } from '../settings.js';
import { fillingMethods } from './catalog.js';

export const fillingSettings = {
  fillMethod: choice('model', ...fillingMethods.map(({ id }) => id))
    .default('model')
    .describe("where --fill takes its estimates from; model is the clustering method's own"),
  fillParam: methodSettings.param.describe('a parameter of the fill method; may be repeated'),
};
export type FillingSettings = Settings<typeof fillingSettings>;

export type FillRequest = FillingSettings & { readonly fill: boolean };

/** The fill method of a command, which would work unseen without `--fill`. */
export function checkFilling({ fill, fillMethod = 'model', fillParam = {} }: Partial<FillRequest>): FillingSettings {
  if (fill || fillMethod === 'model') return { fillMethod, fillParam };
  throw new InputError(`--fill-method ${fillMethod} makes the estimates that --fill writes. Add --fill.`);
}
