import { SingleBar } from 'cli-progress';
import type { Log } from './log.js';

const REDRAW_MS = 500;
const LOG_MS = 10_000;

/** Shows how far a replay is: as a bar on a terminal, else in the log. Returns the function that ends it. */
export function showProgress(share: () => number | undefined, log: Log): () => void {
  const format = '{bar} {percentage}%  {eta_formatted} left';
  const options = { format, stream: process.stderr, clearOnComplete: true, forceRedraw: true, linewrap: true };
  const bar = process.stderr.isTTY && log.isLevelEnabled('info') ? new SingleBar(options) : undefined;
  const show = () => {
    const done = share();
    if (done === undefined) return;
    if (!bar) log.info({ progress: done }, `${Math.floor(100 * done)}% of the input is read.`);
    else if (bar.isActive) bar.update(done);
    else bar.start(1, done);
  };
  const timer = setInterval(show, bar ? REDRAW_MS : LOG_MS).unref();
  return () => {
    clearInterval(timer);
    bar?.stop();
  };
}
