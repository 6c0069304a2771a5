import { describe, expect, it } from 'vitest';
import { readCoordinates, readCurveTables, readLabels } from '../../../src/connectors/files/tables.js';
import { scratchFiles } from '../../support/input-files.js';

const file = scratchFiles();
const plain = ({ grid, rows, ...view }) => ({ ...view, grid: [...grid], rows: rows.map((row) => [...row]) });
const NONE = Number.NaN;

describe('readCurveTables', () => {
  it('joins views on the id', async () => {
    const inputs = [
      file('height.csv', 'id,label,2,1.5\n007,boy,1,2\nb,,NA,-4\n'),
      `w=${file('x.csv', '\ufeffA title\n\nID;0,5\nc;1,5\n007;2,5\nTotal;4')}`,
    ];
    const { ids, labels, views } = await readCurveTables(inputs);
    expect([ids, labels]).toEqual([
      ['007', 'b', 'c'],
      ['boy', undefined, undefined],
    ]);
    expect(views.map(plain)).toEqual([
      {
        variable: 'height',
        ordered: true,
        grid: [1.5, 2],
        rows: [
          [2, -4, NONE],
          [1, NONE, NONE],
        ],
      },
      { variable: 'w', ordered: true, grid: [0.5], rows: [[2.5, NONE, 1.5]] },
    ]);
  });

  it.each([
    ['t1,t2,t10', true, [1, 2, 10]],
    ['00:00,00:30,02:00', true, [0, 1_800_000, 7_200_000]],
    ['01/01/1970,02/01/1970,13/01/1970', true, [0, 86_400_000, 12 * 86_400_000]],
    ['x1,x2,x3', false, [0, 1, 2]],
    ['ash,hue,lip', false, [0, 1, 2]],
    ['lat,1,2', true, [1, 2]],
  ])('reads the headings %s', async (headings, ordered, grid) => {
    const { views, labels } = await readCurveTables([file('a.csv', `id,${headings}\na,1,2,3`)]);
    expect(plain(views[0])).toMatchObject({ ordered, grid });
    expect(labels).toBeUndefined();
  });

  it('reports bad cells and rows, and goes on', async () => {
    const problems = [];
    const hooks = { onProblem: ({ origin, cause }) => problems.push(`${origin.slice(-6)} ${cause}`) };
    const { views } = await readCurveTables([file('a.csv', 'id,1,2\na,1,high\nb,1,2,3\nc,3,4')], {}, hooks);
    expect(plain(views[0]).rows).toEqual([
      [1, 3],
      [NONE, 4],
    ]);
    expect(problems.sort()).toEqual([
      expect.stringMatching(/^line 2 .*"high"/),
      expect.stringMatching(/^line 3 It has 4 cells/),
    ]);
  });

  it.each([
    [['id,1,2\na,1,2\na,3,4'], /line 3: The id "a" comes twice/],
    [['id,1,1.0\na,1,2'], /heading "1.0" comes twice/],
    [['1,2\n3,4'], /no id.*--station-column/],
    [['id,1,2'], /No usable row/],
    [['id,label,1\na,x,1', 'id,label,1\na,y,1'], /another label/],
    [['time,station,variable,value\n2024-03-15,a,x,1\n2024-03-16,a,x,2'], /for readings, use run/],
  ])('refuses %j', async (texts, message) => {
    await expect(readCurveTables(texts.map((text, i) => file(`${i}.csv`, text)))).rejects.toThrow(message);
  });
});

describe('readLabels', () => {
  it.each([
    'station,label\n007,côte\nb,\n__proto__,None\n007,côte',
    'Types\n\nname;Type;ID\nx;côte;007\ny;None;__proto__',
    Buffer.from('\ufeffLabel\tSite\r\ncôte\t007\r\nNone\t__proto__\r\n', 'utf16le'),
  ])('reads form %#', async (content) => {
    expect([...(await readLabels(file('a.csv', content)))]).toEqual([
      ['007', 'côte'],
      ['__proto__', 'None'],
    ]);
  });

  it.each([
    ['a,urban\nb,rural', /header must be station,label/],
    ['station,label\na,x\na,y', /line 3: .*earlier row that differs/],
  ])('refuses %j', (text, message) => expect(readLabels(file('a.csv', text))).rejects.toThrow(message));
});

describe('readCoordinates', () => {
  it('reads degrees with either decimal mark', async () => {
    const coordinates = await readCoordinates(file('a.csv', 'Site;Latitude (°N);Longitude\na;51,482;-7.224\nb;;'));
    expect([...coordinates]).toEqual([['a', { lon: -7.224, lat: 51.482 }]]);
  });

  it('refuses swapped columns', () =>
    expect(readCoordinates(file('a.csv', 'station,lon,lat\na,39.9,116.4'))).rejects.toThrow(
      /line 2: .*decimal degrees/,
    ));
});
