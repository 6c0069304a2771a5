import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { runCli } from '../../support/cli.js';
import { readInputs } from '../../support/input-files.js';
import { dataPath, describeGiven } from '../../support/shared-data.js';

const FOLDER = dataPath('../input-cases');
const LIST = join(FOLDER, 'expected.json');
const cases = existsSync(LIST) ? JSON.parse(readFileSync(LIST, 'utf8')) : [];
/** The two layouts that are refused, and the cause that is named. */
const REFUSALS = { 'nem12.csv': /NEM12/, 'sections-per-channel.csv': /only their titles/ };

describeGiven(cases.length > 0, `the exports in ${FOLDER}`, 'exports with a quirk each', () => {
  it.each(cases)('$files.0 needs no flag', async ({ files, readings, samples, mayRefuse }) => {
    const result = await readInputs(files.map((name) => join(FOLDER, name))).catch((error) => error);
    if (mayRefuse && REFUSALS[files[0]]) {
      expect(result).toBeInstanceOf(InputError);
      expect(result.message).toMatch(REFUSALS[files[0]]);
      return;
    }
    expect(result.lines).toHaveLength(readings);
    for (const { time, station, variable, value } of samples) {
      const named = result.lines.filter((line) => line.startsWith(`${time} ${station} `) && line.includes(variable));
      expect(named.map((line) => Number(line.split(' ').at(-1)))).toContain(value);
    }
  });

  it.each(['pipeline-utf16.yaml', 'pipeline-cp1252.yaml'])('%s opens', async (name) => {
    const { records } = await runCli(['run', name], { cwd: FOLDER });
    expect(records.filter(({ type }) => type === 'assignment').map(({ network }) => network)).toEqual(
      Array(4).fill('Vallée'),
    );
  });
});
