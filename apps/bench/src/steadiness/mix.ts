import { rejects } from 'node:assert';
import { once } from 'node:events';
import type { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { begin, open, send, type Sent } from '../harness/send.js';
import { FILE_HEAD, MULTIPART, upload } from './bytes.js';

/** Makes request number `n`, and throws if it goes otherwise than it should. */
type Kind = (port: number, agent: Agent, n: number) => Promise<void>;

/** Gives that status, and an answer that holds `text`. */
function answered(status: number, make: (n: number) => Sent, text?: (n: number) => string): Kind {
  return async (port, agent, n) => {
    const sent = make(n);
    const answer = await send(port, sent, agent);
    if (answer.status === status && answer.text.includes(text?.(n) ?? '')) return;
    throw new Error(
      `${sent.path} should give ${status} ${text?.(n) ?? ''}, not ${answer.status} ${answer.text}`,
    );
  };
}

/** Sends `start` of the body, or else the whole request, and then leaves. */
function leftEarly(sent: Sent, start?: string): Kind {
  return async (port, _agent, n) => {
    const outgoing = begin(port, sent).on('error', () => {});
    await new Promise<void>((written) =>
      start === undefined ? outgoing.end(written) : outgoing.write(start, () => written()),
    );
    // From at once to when the handler is surely waiting.
    await sleep(n % 7);
    outgoing.destroy();
  };
}

/** Leaves after the first bytes of the answer. */
function leftReading(path: string): Kind {
  return async (port) => {
    const incoming = await open(port, { path });
    if (incoming.statusCode !== 200) throw new Error(`${path} gave ${incoming.statusCode}.`);
    await once(incoming, 'readable');
    incoming.destroy();
  };
}

const JSON_TYPE = { 'content-type': 'application/json' };
const note = (n: number, body: string | Buffer, headers = {}): Sent => ({
  path: `/users/${n}/notes`,
  headers: { ...JSON_TYPE, ...headers },
  body,
});
const id = (n: number): string => `{"id":${n}}`;

/** How many in a thousand requests are of each kind. Most carry their number, to fill any cache of inputs. */
const KINDS: [share: number, kind: Kind][] = [
  [500, answered(200, (n) => ({ path: `/users/${n}/profile` }), id)],
  [100, answered(200, (n) => ({ path: `/users/${n}/later` }), id)],
  [30, answered(200, (n) => ({ path: `/sugar/item/${n}/view` }), id)],
  [
    50,
    answered(
      200,
      (n) => ({ path: `/echo/caf%C3%A9/${n}?k${n}=v` }),
      (n) => `"k${n}":"v"`,
    ),
  ],
  [
    30,
    answered(
      200,
      (n) => ({
        path: `/cookie?value=${n}`,
        headers: { cookie: `seen=s1.${n}.x; c${n}=1; session=1.${String(n).padStart(43, 'A')}` },
      }),
      () => '"seen":null',
    ),
  ],
  [
    100,
    answered(
      200,
      (n) => note(n, `{"title":"${n}","stars":3}`, { 'content-type': `application/json; v=${n}` }),
      (n) => `"${n}"`,
    ),
  ],
  [5, answered(200, (n) => note(n, gzipSync(`{"title":"${n}","stars":3}`), { 'content-encoding': 'gzip' }))],
  [
    10,
    answered(200, (n) => ({
      path: `/books?id:%3E=${n % 1000}&limit_rows=3`,
      headers: { accept: `application/yaml, x/${n}` },
    })),
  ],
  [5, answered(200, () => ({ path: '/stream/1000' }))],
  [5, answered(200, () => ({ path: '/file/small' }))],
  [
    5,
    answered(
      200,
      (n) => upload([n % 5000, 20_000]),
      () => '"size":20000',
    ),
  ],
  [5, answered(200, (n) => ({ path: `/users/${n}/profile`, method: 'HEAD' }))],

  [30, answered(404, (n) => ({ path: `/nowhere/${n}` }))],
  [10, answered(405, (n) => ({ path: `/users/${n}/profile`, method: 'DELETE' }))],
  [10, answered(400, (n) => ({ path: `/echo/%what${n}` }))],
  [20, answered(401, (n) => ({ path: `/users/${n}/admin` }))],
  [25, answered(400, (n) => note(n, '{"stars":9}'))],
  [15, answered(400, (n) => note(n, '{"title":'))],
  [
    2,
    answered(400, () => ({ path: '/upload', headers: MULTIPART, body: `${FILE_HEAD}no closing boundary` })),
  ],
  [15, answered(500, () => ({ path: '/throw' }))],
  [10, answered(500, () => ({ path: '/reject' }))],
  [2, (port) => rejects(send(port, { path: '/broken' }), { code: 'ECONNRESET' })],

  [4, leftEarly({ path: '/wait' })],
  [3, leftEarly({ path: '/upload', method: 'POST', headers: MULTIPART }, FILE_HEAD + 'x'.repeat(20_000))],
  [3, leftEarly({ path: '/data', method: 'POST', headers: JSON_TYPE }, '{"half":')],
  [2, leftReading('/events')],
  [2, leftReading('/stream/100000000')],
  [2, leftReading('/file/large')],
];

const SLOTS = KINDS.flatMap(([share, kind]) => Array.from({ length: share }, () => kind));

/** Makes request number `n` of the mix. The step is a prime, so the kinds come interleaved and all come. */
export function mixed(port: number, agent: Agent, n: number): Promise<void> {
  return SLOTS[(n * 7919) % SLOTS.length]!(port, agent, n);
}
