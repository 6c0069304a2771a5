/** Prints a Markdown table. Fractions get three decimals, and an absent cell stays empty. */
export function printTable(title, headings, rows) {
  const cell = (value) => (typeof value === 'number' && !Number.isInteger(value) ? value.toFixed(3) : (value ?? ''));
  const line = (cells) => `| ${Array.from(headings, (_, i) => cell(cells[i])).join(' | ')} |`;
  console.log(
    ['', `### ${title}`, '', line(headings), `|${'---|'.repeat(headings.length)}`, ...rows.map(line)].join('\n'),
  );
}

/** A method's parameters as they are given to `--param`. */
export function describeParams(param = {}) {
  const pairs = Object.entries(param).map(([name, value]) => `${name}=${value}`);
  return pairs.length > 0 ? pairs.join(' ') : 'defaults';
}
