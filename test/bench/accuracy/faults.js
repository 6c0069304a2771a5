// The yardstick of the health stage: faults put into real networks, and faults that their publishers labelled.
import { median } from '../../../dist/math/median.js';
import { augurs, pecos } from './support/fault-peers.js';
import {
  alarmLoad,
  excerptsOf,
  FAULTS,
  HOUR_MS,
  incidentsOf,
  isEventFound,
  LENGTH,
  labelledEvents,
  loadTable,
  ONSET,
  outcomeOf,
  runHealth,
  shareUnder,
  spoil,
} from './support/faults.js';
import { mean } from './support/networks.js';
import { printTable } from './support/table.js';

const NETWORKS = ['eia930', 'melbourne', 'madrid', 'beijing2018', 'beijing2016', 'auckland2020'];
/** No fault was put into these while the stage was developed. */
const HELD_OUT = ['beijing2017', 'nzgen'];
const PLAIN = ['silent', 'repeated', 'zero', 'times 1000'];
const LABELLED = { eia930: { leastHours: 6 }, solar: { leastHours: 2 }, logan: { leastHours: 6, only: 'deleted' } };
const BISECTIONS = 7;

const percent = (share, digits = 1) => (Number.isNaN(share) ? '' : `${(100 * share).toFixed(digits)}%`);
const shareOf = (items, holds) => items.filter(holds).length / items.length;

/** Every fault in every excerpt. `detectorFor(excerpt)` gives the function from its trials to their incidents. */
async function trials(excerpts, detectorFor) {
  const results = [];
  for (const { name, table } of excerpts) {
    const detect = detectorFor(table);
    const unspoilt = await detect(table);
    const result = { name, load: alarmLoad(table, unspoilt), outcomes: [], bystanders: [] };
    for (const fault of Object.keys(FAULTS)) {
      const { table: spoilt, victims, bystanders } = spoil(table, unspoilt, fault, 0);
      const incidents = await detect(spoilt);
      result.outcomes.push(...victims.map((victim) => outcomeOf(incidents, victim, fault)));
      result.bystanders.push(...bystanders.map((station) => outcomeOf(incidents, station, fault).isFound));
    }
    results.push(result);
  }
  return results;
}

function ours(table) {
  const beforeOnset = runHealth(table, 0, ONSET);
  return (trial) => incidentsOf(trial, beforeOnset);
}

const OUTCOME_HEADINGS = ['Faults', 'Found', 'Named', 'Median delay', 'In one incident'];

function outcomeCells(outcomes) {
  const found = outcomes.filter(({ isFound }) => isFound);
  return [
    outcomes.length,
    percent(found.length / outcomes.length),
    percent(shareOf(found, ({ isNamed }) => isNamed)),
    `${median(found.map(({ delay }) => delay))} h`,
    percent(shareOf(found, ({ count }) => count === 1)),
  ];
}

const outcomesOf = (results, faults = Object.keys(FAULTS)) =>
  results.flatMap(({ outcomes }) => outcomes).filter(({ fault }) => faults.includes(fault));
const loadOf = (results) => mean(results.map(({ load }) => load));

function printInjected(results, heldOut) {
  const row = (title, some) => [
    title,
    ...outcomeCells(outcomesOf(some)),
    percent(loadOf(some), 2),
    percent(
      shareOf(
        some.flatMap(({ bystanders }) => bystanders),
        Boolean,
      ),
    ),
  ];
  const rows = (names, all) =>
    names.map((network) =>
      row(
        network,
        all.filter(({ name }) => name === network),
      ),
    );
  printTable(
    'Injected faults, by network',
    ['', ...OUTCOME_HEADINGS, 'Alarm load', 'Others blamed'],
    [...rows(NETWORKS, results), row('All of these', results), ...rows(HELD_OUT, heldOut)],
  );
  printTable(
    'Injected faults, by fault',
    ['', ...OUTCOME_HEADINGS],
    [
      ...Object.keys(FAULTS).map((fault) => [fault, ...outcomeCells(outcomesOf(results, [fault]))]),
      ['The first four', ...outcomeCells(outcomesOf(results, PLAIN))],
    ],
  );
}

/** Each peer gets the strictness at which its alarm load is just over ours. */
async function printPeers(excerpts, results) {
  const contestants = { curvestream: results };
  for (const [name, start] of Object.entries({ 'augurs, DBSCAN': augurs, Pecos: pecos })) {
    const { detect, end } = start();
    let [lax, strict] = [0, 1];
    for (let round = 0; round < BISECTIONS; round++) {
      const loads = [];
      for (const { table } of excerpts) loads.push(alarmLoad(table, await detect(table, (lax + strict) / 2, true)));
      if (mean(loads) > loadOf(results)) lax = (lax + strict) / 2;
      else strict = (lax + strict) / 2;
    }
    contestants[name] = await trials(excerpts, () => (table) => detect(table, lax));
    end();
  }
  const others = Object.keys(FAULTS).filter((fault) => !PLAIN.includes(fault));
  const rows = Object.entries(contestants).map(([name, own]) => [
    name,
    percent(loadOf(own), 2),
    outcomesOf(own).length,
    ...[undefined, PLAIN, others].map((faults) => percent(shareOf(outcomesOf(own, faults), ({ isFound }) => isFound))),
  ]);
  printTable(
    'Beside other detectors',
    ['', 'Alarm load', 'Faults', 'Found', 'Of the first four', 'Of the others'],
    rows,
  );
}

function printRealEvents(tables) {
  const rows = Object.entries(LABELLED).map(([name, rule]) => {
    const [incidents, events] = [incidentsOf(tables[name]), labelledEvents(name, tables[name], rule)];
    const found = events.filter((event) => isEventFound(event, incidents)).length;
    return [name, events.length, found, percent(found / events.length), percent(shareUnder(tables[name], incidents))];
  });
  printTable('Labelled events', ['', 'Events', 'Found', 'Share', 'Station-hours under an incident'], rows);

  const { auckland2020: auckland, madrid } = tables;
  const [first, last] = [14, 29].map((day) => Date.UTC(2020, 2, day) / HOUR_MS - auckland.firstHour);
  const lockdown = incidentsOf(auckland).filter(({ from }) => from < last);
  const dates = lockdown
    .filter(({ kind }) => kind === 'network')
    .map(({ from }) => new Date((auckland.firstHour + from) * HOUR_MS).toISOString().slice(0, 10));
  const blamed = new Set(lockdown.filter(({ station, to }) => station && to > first).map(({ station }) => station));
  const cleanest = incidentsOf(madrid).filter(({ station }) => station === 'm58');
  printTable(
    'A lockdown and a clean station',
    ['', ''],
    [
      ["Auckland's `network` incidents up to 28 March", dates.join(', ') || 'none'],
      ['Its counters with an incident from 14 to 28 March', `${blamed.size} of ${auckland.stations.length}`],
      ["Time that Madrid's m58 is under an incident", percent(madrid.stations.length * shareUnder(madrid, cleanest))],
    ],
  );
}

export default async function faults() {
  const tables = {};
  for (const name of new Set([...NETWORKS, ...HELD_OUT, ...Object.keys(LABELLED)]))
    tables[name] = await loadTable(name);
  // Auckland's first six weeks are those before the pandemic.
  const excerptsIn = (names) =>
    names.flatMap((name) =>
      excerptsOf(name === 'auckland2020' ? { ...tables[name], hours: LENGTH } : tables[name]).map((table) => ({
        name,
        table,
      })),
    );
  const excerpts = excerptsIn(NETWORKS);
  const results = await trials(excerpts, ours);
  printInjected(results, await trials(excerptsIn(HELD_OUT), ours));
  printRealEvents(tables);
  await printPeers(excerpts, results);
}
