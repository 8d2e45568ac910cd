import type { RequestTrace } from '@chainring/core';

const KEPT = 100;
const LONGEST_PATH = 2000;

/** The latest requests, and the pages that are following them. */
export class Recent {
  /** As events, ready to be sent. */
  readonly #events: string[] = [];
  readonly #followers = new Set<(event: string) => void>();

  /** Only names and times are taken: the query, args, stash values and error messages may all hold secrets. */
  add({ req, status, error, actions }: RequestTrace): void {
    const request = {
      at: Date.now(),
      method: req.method,
      path: req.path.slice(0, LONGEST_PATH),
      status,
      code: error?.code,
      actions: actions.map(({ action, depth, ms, stashKeys }) => {
        return { action: action.privatePath, kind: action.kind, guard: action.guard, depth, ms, stashKeys };
      }),
    };
    const event = `data: ${JSON.stringify(request)}\n\n`;
    if (this.#events.push(event) > KEPT) this.#events.shift();
    for (const send of this.#followers) send(event);
  }

  /** Server-sent events: those that are kept, and then each new one. */
  follow(): ReadableStream<Uint8Array> {
    let send: (event: string) => void;
    return new ReadableStream({
      start: (stream) => {
        send = (event) => {
          if (stream.desiredSize! > -KEPT) return stream.enqueue(Buffer.from(event));
          // It has stopped reading. If it is still there, it connects again.
          this.#followers.delete(send);
          stream.close();
        };
        send(`retry: 500\n\n${this.#events.join('')}`);
        this.#followers.add(send);
      },
      cancel: () => void this.#followers.delete(send),
    });
  }
}
