import { z } from 'zod';
import { integer, text, toggle } from '../setting.js';

const error = 'expected HOST:PORT or a port, such as 127.0.0.1:9464';

export const serverSettings = {
  listen: z
    .union([z.string(), z.int()], { error })
    .transform((address) => {
      const match = /^(?:(?:\[(.+)\]|([^:]*)):)?(\d{1,5})$/.exec(String(address));
      if (!match || Number(match[3]) > 65_535) return undefined;
      return { host: match[1] || match[2] || '127.0.0.1', port: Number(match[3]) };
    })
    .pipe(z.object({ host: z.string(), port: z.number() }, { error }))
    .optional()
    .meta({ placeholder: 'HOST:PORT' })
    .describe('serve the live page, /metrics and the JSON API here; CURVESTREAM_TOKEN sets a bearer token'),
  keepServing: toggle().default(false).describe('with --listen, go on serving after the input has ended'),
  stationMetrics: integer(0).default(1000).describe('most stations that get metrics of their own'),
};

export const reportSettings = {
  report: text('FILE.html').optional().describe('also write the result as one page that needs no server'),
};
