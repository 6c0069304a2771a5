// Writes the JSON Schema of pipeline files from the settings.
import { writeFileSync } from 'node:fs';
import { pipelineSchema } from '../dist/pipeline/schema.js';

writeFileSync(new URL('../schemas/pipeline.schema.json', import.meta.url), JSON.stringify(pipelineSchema(), null, 2));
