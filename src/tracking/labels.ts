/** Per station, the commonest label among its cluster's labelled members; the first by name on a tie, null if none. */
export function labelsOfClusters(
  stations: readonly string[],
  clusters: Int32Array,
  labels: ReadonlyMap<string, string>,
): (string | null)[] {
  const votes = new Map<number, Map<string, number>>();
  stations.forEach((station, j) => {
    const label = labels.get(station);
    if (label === undefined) return;
    const tally = votes.get(clusters[j]) ?? new Map<string, number>();
    votes.set(clusters[j], tally.set(label, (tally.get(label) ?? 0) + 1));
  });
  const winner = (tally: Map<string, number>) => [...tally].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1))[0][0];
  const names = new Map([...votes].map(([cluster, tally]) => [cluster, winner(tally)]));
  return Array.from(clusters, (cluster) => names.get(cluster) ?? null);
}
