const MAX_FOUND = 12;

/** The first few names that hold `text`, in any case; an exact match leads. */
export function searchStations(stations: readonly string[], text: string): string[] {
  const wanted = text.toLowerCase();
  const found = stations.includes(text) ? [text] : [];
  for (const station of stations) {
    if (found.length === MAX_FOUND) break;
    if (station !== text && station.toLowerCase().includes(wanted)) found.push(station);
  }
  return found;
}
