/**
 * Per station: the label that it is `known` by, or else its cluster's, which is the commonest among the members (the
 * first by name on a tie, null if there is none). Where a method has `predicted` labels, those vote, and null with
 * them; a label then changes only when the cluster does.
 */
export function labelsOfClusters(
  stations: readonly string[],
  clusters: Int32Array,
  known: ReadonlyMap<string, string>,
  predicted?: readonly (string | null)[],
): (string | null)[] {
  const votes = new Map<number, Map<string | null, number>>();
  stations.forEach((station, j) => {
    const label = predicted ? predicted[j] : known.get(station);
    if (label === undefined) return;
    const tally = votes.get(clusters[j]) ?? new Map<string | null, number>();
    votes.set(clusters[j], tally.set(label, (tally.get(label) ?? 0) + 1));
  });
  const winner = (tally: Map<string | null, number>) =>
    [...tally].sort(([a, x], [b, y]) => y - x || ((a ?? '') < (b ?? '') ? -1 : 1))[0][0];
  const names = new Map([...votes].map(([cluster, tally]) => [cluster, winner(tally)]));
  return Array.from(clusters, (cluster, j) => known.get(stations[j]) ?? names.get(cluster) ?? null);
}
