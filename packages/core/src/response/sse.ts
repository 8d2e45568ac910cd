import { Readable } from 'node:stream';
import { ChainringError } from '@chainring/dispatcher';
import { checkOptions, describe, LONGEST_TIMER, wholeNumber, type Rules } from '@chainring/internal';
import { Html } from '../html/html.js';
import type { HeaderValues } from '../http/exchange.js';
import { toJson } from '../http/json.js';
import type { HttpRequest } from '../request/http-request.js';
import { DESCRIBE, LateAnswer, OPEN, type Answer } from './answer.js';
import { sourceOf } from './body-stream.js';
import type { Head } from './head.js';

/** One server-sent event. */
export interface ServerEvent {
  /** Text or `html`; anything else is sent as JSON. */
  readonly data: unknown;
  /** The name that the client listens for. Default: `message`. */
  readonly event?: string;
  /** Comes back as `Last-Event-ID` when the client reconnects. */
  readonly id?: string | number;
  /** How long the client waits before it reconnects. */
  readonly retryMs?: number;
}

/** The options of `sse`. */
export interface SseOptions {
  /** How often a comment is sent, so that proxies keep a quiet stream open. 0: never. Default: 15,000. */
  readonly heartbeatMs?: number | undefined;
}

const RULES: Rules<SseOptions> = { heartbeatMs: wholeNumber(0, LONGEST_TIMER) };

type Events = AsyncIterable<ServerEvent | string>;

/** An answer of server-sent events, taken no faster than the client reads. A string is an event's data. */
export function sse(events: Events | (() => Events), options: SseOptions = {}): Answer {
  checkOptions('`sse`', options, RULES);
  const { heartbeatMs = 15_000 } = options;
  const source = typeof events === 'function' ? events() : events;
  if (!(Symbol.asyncIterator in Object(source))) {
    throw new ChainringError('CHAINRING_BAD_EVENT', `\`sse\` got ${describe(source)} as its events.`, {
      remedy: 'Pass an async iterable, or an `async function*` that yields the events.',
    });
  }
  return new EventStream(source, heartbeatMs);
}

class EventStream extends LateAnswer {
  constructor(
    override readonly source: Events,
    readonly heartbeatMs: number,
  ) {
    super();
  }

  [DESCRIBE](held: Readonly<HeaderValues>): HeaderValues {
    return {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': held['cache-control'] ?? 'no-store',
      // nginx would otherwise hold events back until its buffer is full.
      'x-accel-buffering': 'no',
    };
  }

  [OPEN](_req: HttpRequest, { headers }: Head): Promise<Readable> {
    delete headers['content-length'];

    const source = sourceOf(this.source);
    let waiting = false;
    const stream: Readable = new Readable({
      read() {
        // A heartbeat makes the stream ask again while an event is still awaited.
        if (waiting) return;
        waiting = true;
        source
          .next()
          .then(({ done, value }) => {
            waiting = false;
            if (done) clearInterval(timer);
            stream.push(done ? null : format(value));
          })
          .catch((thrown: unknown) =>
            stream.destroy(thrown instanceof Error ? thrown : new Error(String(thrown))),
          );
      },
      destroy(error, done) {
        clearInterval(timer);
        source.cancel();
        done(error);
      },
    });
    const beat = (): unknown => stream.readableLength === 0 && stream.push(':\n\n');
    const timer = this.heartbeatMs > 0 ? setInterval(beat, this.heartbeatMs) : undefined;
    // On workerd a timer may be a plain number.
    timer?.unref?.();
    return Promise.resolve(stream.on('error', () => {}));
  }
}

function format(given: unknown): string {
  const message = typeof given === 'string' ? { data: given } : given;
  if (typeof message !== 'object' || message === null || !('data' in message))
    throw badEvent('has no `data`');
  const { data, event, id, retryMs } = message as ServerEvent;
  let head = '';
  for (const [name, value] of [
    ['event', event],
    ['id', id],
    ['retry', retryMs],
  ] as const) {
    if (value === undefined) continue;
    if (/[\r\n\0]/.test(String(value))) throw badEvent(`has a line break or NUL in its ${name}`);
    head += `${name}: ${value}\n`;
  }
  const text = typeof data === 'string' || data instanceof Html ? String(data) : toJson(data ?? null);
  return `${head}data: ${text.replace(/\r\n?|\n/g, '\ndata: ')}\n\n`;
}

function badEvent(fault: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_EVENT', `A server-sent event ${fault}.`, {
    remedy: 'Yield a string, or `{ data, event?, id?, retryMs? }` with only `data` on several lines.',
  });
}
