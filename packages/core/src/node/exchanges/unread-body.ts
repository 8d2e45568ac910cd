import type { IncomingMessage } from 'node:http';
import type { Duplex, Readable } from 'node:stream';

const QUIET_MS = 1000;
const LONGEST_MS = 30_000;

/** The sockets that have had their answer and only wait for the client to stop. `close()` need not wait. */
export const lingering = new WeakSet<Duplex>();

/** Throws away what is left of a request's body, whoever was reading it. */
export function discard(body: Readable): void {
  body.unpipe();
  body.removeAllListeners('data').removeAllListeners('readable').resume();
}

/**
 * Calls back once the client has stopped sending. A socket that is closed while bytes still arrive is reset,
 * and the reset can overtake the answer. So the rest is read and thrown away, for a bounded time.
 */
export function afterUpload(incoming: IncomingMessage, done: () => void): void {
  const { socket } = incoming;
  const until = performance.now() + LONGEST_MS;
  const finish = (): void => {
    clearTimeout(quiet);
    socket.off('close', finish);
    incoming.off('end', finish).off('data', heard);
    done();
  };
  const heard = (): void => void (performance.now() < until ? quiet.refresh() : finish());
  const quiet = setTimeout(finish, QUIET_MS).unref();
  lingering.add(socket);
  discard(incoming);
  incoming.on('data', heard).once('end', finish);
  socket.once('close', finish);
}
