import type { IncomingMessage, ServerResponse } from 'node:http';
import { destination, pino, type DestinationStream } from 'pino';

/** Standard output in pino's fastest ordinary way: asynchronous, in batches. */
export function batched(): DestinationStream {
  return destination({ dest: 1, sync: false, minLength: 4096 });
}

/** For servers with no logger of their own: a line for each request, with the fields that Chainring's has. */
export function requestLogger(): (req: IncomingMessage, res: ServerResponse) => void {
  const log = pino(batched());
  let count = 0;
  return ({ method, url: path }, res) => {
    const started = performance.now();
    res.on('finish', () => {
      const ms = Math.round((performance.now() - started) * 100) / 100;
      log.info(
        { reqId: `req-${++count}`, method, path, action: 'profile', status: res.statusCode, ms },
        'request',
      );
    });
  };
}
