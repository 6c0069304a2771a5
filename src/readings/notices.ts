const MOST_NOTICES = 100;

/** Passes each distinct notice on once, up to a number that a person might read. */
export function once(onNotice: (message: string) => void): (message: string, origin?: string) => void {
  const seen = new Set<string>();
  return (message, origin) => {
    // Notices that differ only in an example say the same.
    const gist = message.replace(/, as in ".*"/, '');
    if (seen.has(gist) || seen.size >= MOST_NOTICES) return;
    seen.add(gist);
    onNotice(origin ? `${origin}: ${message}` : message);
  };
}
