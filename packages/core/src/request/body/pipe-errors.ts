import { Writable, type Readable } from 'node:stream';

/**
 * Makes a stream's error destroy what it is piped to, and so on down the line. `pipe` alone leaves those streams
 * open, so a response that waits for the last of them would hang.
 */
export function forwardErrors(source: Readable): void {
  const pipe = source.pipe.bind(source);
  source.pipe = (destination, options) => {
    // A destination that is not to be ended is shared, or in the care of `pipeline`.
    const isOwned =
      options?.end !== false && !('fd' in destination && [1, 2].includes(destination.fd as number));
    if (isOwned && destination instanceof Writable) {
      const fail = (error: Error): void => void destination.on('error', () => {}).destroy(error);
      if ('read' in destination) forwardErrors(destination as unknown as Readable);
      // It listens for `close`, since a listener for `error` would hide a fault that nobody handles.
      const closed = (): void => void (source.errored && fail(source.errored));
      if (source.closed) process.nextTick(closed);
      source.once('close', closed);
      destination.on('unpipe', (from) => from === source && source.off('close', closed));
    }
    return pipe(destination, options);
  };
}
