import { type Dense, rowOf, tabulate } from '../../math/dense.js';
import { asMemberships } from '../shared/read-out.js';

/** A station with the average lead over its second-best cluster gets odds of e to this power. */
const SHARPNESS = 4;

/** For a method of hard clusters: memberships that fall with the cost (stations x clusters) of joining each. */
export function membershipsByCost(costs: Dense): Dense {
  const sorted = Array.from({ length: costs.rows }, (_, j) => rowOf(costs, j).toSorted());
  const leads = sorted.map(([best, second]) => second - best).filter(Number.isFinite);
  const usualLead = leads.reduce((sum, lead) => sum + lead, 0) / leads.length || 1;
  const weightOf = (j: number, c: number) => Math.exp((SHARPNESS * (sorted[j][0] - rowOf(costs, j)[c])) / usualLead);
  return asMemberships(tabulate(costs.rows, costs.columns, weightOf));
}

/** Per station, in nats: 0 for a sure station, log k for one that is torn evenly. */
export function entropies(memberships: Dense): Float64Array {
  return Float64Array.from({ length: memberships.rows }, (_, j) =>
    rowOf(memberships, j).reduce((sum, share) => (share > 0 ? sum - share * Math.log(share) : sum), 0),
  );
}
