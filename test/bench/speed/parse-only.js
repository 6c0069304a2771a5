// The peers of ingest: loops that parse each line of a file and do nothing with it.
import { createReadStream } from 'node:fs';

const [format, path] = process.argv.slice(2);
const parse = {
  ndjson(line) {
    const { time, value } = JSON.parse(line);
    return Date.parse(time) + value;
  },
  csv(line) {
    const cells = line.split(',');
    return Date.parse(cells[0]) + Number(cells[3]);
  },
}[format];

let parsed = 0;
let rest = '';
for await (const chunk of createReadStream(path, { encoding: 'utf8' })) {
  const lines = (rest + chunk).split('\n');
  rest = lines.pop();
  for (const line of lines) if (parse(line) > 0) parsed++;
}
console.log(parsed);
