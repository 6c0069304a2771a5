import { median } from '../../../dist/math/median.js';

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const secondsOf = (answers) => answers.map(({ seconds }) => seconds);
export const medianSeconds = (answers) => median(secondsOf(answers));

const digits = (value) => String(Number(value.toPrecision(3)));

/** The median with the least and the greatest, in milliseconds unless they are long. */
export function timing(answers, average = median) {
  const seconds = secondsOf(answers);
  const [scale, unit] = average(seconds) < 1 ? [1000, 'ms'] : [1, 's'];
  const [middle, least, most] = [average(seconds), Math.min(...seconds), Math.max(...seconds)].map((x) =>
    digits(x * scale),
  );
  return `${middle} ${unit} (${least} to ${most})`;
}

export const meanTiming = (answers) => timing(answers, mean);

export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}

/** Rows of the closing table: what was measured, against what it should be. */
export const atLeast = (name, value, target, unit = 'x') =>
  verdict(name, value, `at least ${target}`, unit, value >= target);
export const atMost = (name, value, target, unit = 'x') =>
  verdict(name, value, `at most ${target}`, unit, value <= target);

const verdict = (name, value, target, unit, isMet) => [
  name,
  target + unit,
  digits(value) + unit,
  isMet ? 'met' : '**missed**',
];
