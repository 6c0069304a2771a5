import { type Command, Option } from 'commander';
import { z } from 'zod';
import { loadConfig } from '../pipeline/config.js';
import type { Config } from '../pipeline/settings.js';
import { kebabCase } from '../setting.js';

/**
 * Gives `command` a flag for each setting of `groups`, and calls `action` with the checked configuration. The help lists
 * the settings in `mostUsed` first.
 */
export function configure<Groups extends Record<string, z.ZodRawShape>>(
  command: Command,
  groups: Groups,
  action: (config: Config<Groups>) => Promise<void>,
  mostUsed: readonly (keyof Config<Groups>)[] = [],
): void {
  const all = Object.entries(groups).flatMap(([heading, shape]) =>
    Object.entries(shape).map(([key, schema]) => ({ heading, key, schema })),
  );
  const first = mostUsed.flatMap((name) => all.filter(({ key }) => key === name));
  for (const setting of new Set([...first, ...all])) {
    const heading = first.includes(setting) ? 'Most used' : setting.heading;
    for (const option of optionsOf(setting.key, setting.schema)) command.addOption(option.helpGroup(`${heading}:`));
  }
  command.action(async () => action(await loadConfig(groups, command.args, command.opts())));
}

function optionsOf(key: string, schema: z.core.$ZodType): Option[] {
  const { description = '', placeholder = 'VALUE', toggle, repeatable } = metadataOf(schema);
  const fallback = defaultOf(schema);
  const help = toggle || fallback === undefined ? description : `${description} (default: ${fallback})`;
  const option = new Option(`--${kebabCase(key)}${toggle ? '' : ` <${placeholder}>`}`, help);
  // With both forms declared, a flag that is not given leaves the pipeline file its say.
  if (toggle && fallback === true) return [option.hideHelp(), new Option(`--no-${kebabCase(key)}`, `do not ${help}`)];
  return [repeatable ? option.argParser((value, earlier: string[] = []) => [...earlier, value]) : option];
}

/** Merged through wrappers such as `.default()` and `.optional()`; the outermost wins. */
export function metadataOf(schema: z.core.$ZodType): z.core.GlobalMeta {
  const { def } = schema._zod;
  const inner = 'innerType' in def ? metadataOf(def.innerType as z.core.$ZodType) : {};
  return { ...inner, ...z.globalRegistry.get(schema) };
}

/** The default as a user would write it, if it is worth showing. */
export function defaultOf({ _zod: { def } }: z.core.$ZodType): unknown {
  const value = 'defaultValue' in def ? def.defaultValue : undefined;
  if (Array.isArray(value)) return value.join(',') || undefined;
  return typeof value === 'object' ? undefined : value;
}
