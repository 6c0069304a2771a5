import { type DestinationStream, type Logger, pino, stdTimeFunctions } from 'pino';
import { choice } from '../setting.js';
import { CLEAR_LINE, printable } from '../terminal-text.js';

export type Log = Logger;

export const logSettings = {
  logLevel: choice('debug', 'info', 'warn', 'error', 'silent').default('info').describe('least level that is logged'),
};

/** Logs to standard error: a JSON object a line, or just the message where a person is watching. */
export function createLog(level: string): Log {
  const destination: DestinationStream = process.stderr.isTTY ? { write: writeForPerson } : process.stderr;
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: undefined, timestamp: stdTimeFunctions.isoTime, formatters }, destination);
}

function writeForPerson(line: string): void {
  const { level, msg }: { level: string; msg: string } = JSON.parse(line);
  process.stderr.write(`${CLEAR_LINE}${level === 'info' ? '' : `${level}: `}${printable(msg)}\n`);
}
