import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { pipelineSchema } from '../../src/pipeline/schema.js';

const published = JSON.parse(readFileSync('schemas/pipeline.schema.json', 'utf8'));
const isValid = new Ajv().compile(published);

it('is published as the settings define it (else: npm run schema)', () => {
  expect(published).toEqual(pipelineSchema());
});

it.each(readdirSync('pipelines').filter((name) => name.endsWith('.yaml')))('accepts pipelines/%s', (name) => {
  expect(isValid(parse(readFileSync(`pipelines/${name}`, 'utf8'))), JSON.stringify(isValid.errors)).toBe(true);
});

it.each([{ clusers: 3 }, { clusters: 0 }, { backend: 'gpu' }, { window: 7 }])('rejects %j', (pipeline) => {
  expect(isValid(pipeline)).toBe(false);
});
