import { Duplex } from 'node:stream';

/** One end of a connection in memory. Like TCP, it has back-pressure and delivers what preceded a close. */
export class MemorySocket extends Duplex {
  readonly remoteAddress = '127.0.0.1';
  readonly localAddress = '127.0.0.1';
  #peer!: MemorySocket;
  /** Lets the peer write again, once this end has read. */
  #resumePeer: (() => void) | undefined;

  static pair(): [MemorySocket, MemorySocket] {
    const ends: [MemorySocket, MemorySocket] = [new MemorySocket(), new MemorySocket()];
    [ends[0].#peer, ends[1].#peer] = [ends[1], ends[0]];
    return ends;
  }

  override _read(): void {
    const resume = this.#resumePeer;
    this.#resumePeer = undefined;
    resume?.();
  }

  // Everything reaches the peer in a later turn of the event loop: neither HTTP parser may be re-entered,
  // and an endless body must not starve the timers.
  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const peer = this.#peer;
    const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
    later(() => {
      if (peer.destroyed || bytes.length === 0) return done();
      peer.#resumePeer = done;
      if (peer.push(bytes)) peer._read();
    });
  }

  override _final(done: () => void): void {
    later(() => {
      this.#peer.push(null);
      done();
    });
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    later(() => {
      this.#peer.push(null);
      this._read();
    });
    done(error);
  }

  // What Node's server and undici call on a `net.Socket`. There is no handle for them to act on.
  ref(): this {
    return this;
  }
  unref(): this {
    return this;
  }
  setTimeout(): this {
    return this;
  }
  setNoDelay(): this {
    return this;
  }
  setKeepAlive(): this {
    return this;
  }
}

// Taken at import, so that a test's fake timers do not stop the connection.
const later = setImmediate;
