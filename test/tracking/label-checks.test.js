import { describe, expect, it } from 'vitest';
import { findMethod } from '../../src/methods/registry.js';
import { checkLabels, describeUnknown, doubtsAbout } from '../../src/tracking/label-checks.js';
import { clustererOf } from '../support/frames.js';

const labelsOf = (labels) => new Map(Array.from(labels, (label, j) => [`s${j}`, label]));
const doubts = (id, labels, clusters = 'auto') => doubtsAbout(findMethod(id), { clusters, labels: labelsOf(labels) });

describe('checks of labels', () => {
  it('refuse none, or a single class, where a method must tell classes apart', () => {
    expect(() => clustererOf({ method: 'nge' })).toThrow(/learns from known stations.*--labels/);
    expect(() => clustererOf({ method: 'dtlm' })).toThrow(/--param source=/);
    expect(() => clustererOf({ method: 'nge', labels: labelsOf('aa') })).toThrow(/Every label is "a".*nngcd/);
    expect(() => clustererOf({ method: 'kmeans', labels: labelsOf('aa') })).toThrow(/Set --clusters N/);
    expect(checkLabels(findMethod('nngcd'), { labels: labelsOf('aa') })).toBe(1);
  });

  it('refuse a column of names, and a source that the method would ignore', () => {
    const labels = labelsOf(Array.from({ length: 101 }, (_, j) => `name ${j}`));
    expect(() => clustererOf({ labels })).toThrow(/101 different labels/);
    expect(() => checkLabels(findMethod('nge'), { source: { labels: labelsOf('ab') } })).toThrow(/takes no source/);
  });

  it('doubt a class of one, a single class and a number of clusters that does not fit', () => {
    expect(doubts('nge', 'aabb')).toEqual([]);
    expect(doubts('nngcd', 'aabb', 3)).toEqual([]);
    expect(doubts('nge', 'aab')).toEqual([expect.stringMatching(/class "b" has one member, "s2"/)]);
    expect(doubts('nge', 'abcdefgh').slice(5)).toEqual(['3 more classes have one member.']);
    expect(doubts('adaptive', 'aa')).toEqual([expect.stringMatching(/single class/)]);
    expect(doubts('nge', 'aabb', 3)).toEqual([expect.stringMatching(/--clusters 3 is ignored/)]);
    expect(doubts('adaptive', 'aabbcc', 2)).toEqual([expect.stringMatching(/fewer than the 3 classes/)]);
  });

  it('name unknown stations, with the spelling that may be meant', () => {
    const describe = (...stations) => describeUnknown(labelsOf('ab'), new Set(stations), 'the tables');
    expect(describe('s0', 's1')).toBeUndefined();
    expect(describe('s0', 'S-01')).toBe(
      '1 of the 2 labelled stations is not in the tables: "s1". Is "s1" meant to be "S-01"?',
    );
    expect(describe('x')).toMatch(/2 of the 2 .* "s0", "s1"\. Names must match exactly, as in "x"\./);
  });
});
