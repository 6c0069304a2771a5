import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';

const ajv = new Ajv({ allowUnionTypes: true });
const validators = new Map();

/** What is wrong with a record by its published schema. A field that the schema does not describe is a fault too. */
export function schemaFaults(record) {
  if (!validators.has(record.type)) {
    const schema = JSON.parse(readFileSync(new URL(`../../schemas/${record.type}.schema.json`, import.meta.url)));
    validators.set(record.type, ajv.compile({ ...schema, additionalProperties: false }));
  }
  const validate = validators.get(record.type);
  return validate(record) ? [] : validate.errors;
}
