import { z } from 'zod';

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
    .describe('serve /metrics here'),
};
