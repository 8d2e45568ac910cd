import { request, type Agent, type ClientRequest, type IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

/** A request to a server of this benchmark. The path is sent as written. */
export interface Sent {
  readonly path: string;
  /** Default: POST if there is a body, otherwise GET. */
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: string | Buffer | Generator<string | Buffer>;
}

export interface Received {
  readonly status: number;
  readonly headers: IncomingMessage['headers'];
  readonly text: string;
}

/** Begins a request on loopback, on a connection of its own unless given an agent. The caller writes the body. */
export function begin(port: number, sent: Sent, agent: Agent | false = false): ClientRequest {
  const { path, headers, body, method = body === undefined ? 'GET' : 'POST' } = sent;
  return request({ host: '127.0.0.1', port, path, method, headers, agent });
}

/** Sends a request and gives the answer as soon as its head has come. */
export function open(port: number, sent: Sent, agent?: Agent): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const outgoing = begin(port, sent, agent).on('response', resolve).on('error', reject);
    const { body } = sent;
    if (typeof body === 'object' && 'next' in body) Readable.from(body).pipe(outgoing);
    else outgoing.end(body);
  });
}

/** Sends a request and reads the whole answer. */
export async function send(port: number, sent: Sent, agent?: Agent): Promise<Received> {
  const incoming = await open(port, sent, agent);
  return { status: incoming.statusCode!, headers: incoming.headers, text: await text(incoming) };
}
