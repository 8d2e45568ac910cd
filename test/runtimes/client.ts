import { request, type IncomingMessage, type RequestOptions } from 'node:http';

export interface Call extends RequestOptions {
  readonly body?: string | Buffer;
  readonly json?: unknown;
  readonly form?: FormData;
}

/** Sends a request with `node:http`, which unlike `fetch` decodes nothing and can pick its address. */
export async function open(
  url: string,
  { body, json, form, ...options }: Call = {},
): Promise<IncomingMessage> {
  const headers = { accept: 'application/json', 'accept-encoding': 'identity', ...options.headers };
  if (json !== undefined) [body, headers['content-type']] = [JSON.stringify(json), 'application/json'];
  if (form !== undefined) {
    const encoded = new Response(form);
    headers['content-type'] = encoded.headers.get('content-type');
    body = Buffer.from(await encoded.arrayBuffer());
  }
  const method = options.method ?? (body === undefined ? 'GET' : 'POST');
  return new Promise((resolve, reject) => {
    request(url, { agent: false, signal: AbortSignal.timeout(15_000), ...options, method, headers }, resolve)
      .on('error', reject)
      .end(body);
  });
}

/** The whole answer. `body` is parsed if it is JSON. */
export async function send(url: string, call?: Call) {
  const answer = await open(url, call);
  const bytes = Buffer.concat(await answer.toArray());
  const { statusCode: status, headers } = answer;
  const isJson =
    bytes.length > 0 && /json/.test(headers['content-type'] ?? '') && !headers['content-encoding'];
  const cookie = headers['set-cookie']?.map((line) => line.split(';')[0]).join('; ');
  return { status, headers, bytes, cookie, body: isJson ? JSON.parse(String(bytes)) : String(bytes) };
}
