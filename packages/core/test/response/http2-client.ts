import { connect, constants } from 'node:http2';
import { pipeline } from 'node:stream';
import { createBrotliDecompress, createGunzip } from 'node:zlib';
import { onTestFinished } from 'vitest';

const DECODERS = { gzip: createGunzip, br: createBrotliDecompress };

/** One connection of Node's HTTP/2 client, with a `fetch` that decodes bodies as the global one does. */
export function http2Client(origin) {
  const session = connect(origin).on('error', () => {});
  onTestFinished(() => session.destroy());

  async function fetch(request) {
    const { pathname, search } = new URL(request.url);
    const sent = request.body ? Buffer.from(await request.arrayBuffer()) : undefined;
    const stream = session.request(
      { ':method': request.method, ':path': pathname + search, ...Object.fromEntries(request.headers) },
      { endStream: sent === undefined },
    );
    if (sent) stream.end(sent);
    const head = await new Promise((resolve, reject) => {
      stream.on('response', resolve).on('error', reject);
      stream.on('close', () => reject(new Error('The stream closed with no answer.')));
    });
    const { ':status': status, ...fields } = head;
    const headers = Object.entries(fields).flatMap(([name, value]) =>
      [value].flat().map((one) => [name, one]),
    );
    if (request.method === 'HEAD' || [204, 205, 304].includes(status)) {
      stream.resume();
      return new Response(null, { status, headers });
    }
    const decoder = DECODERS[fields['content-encoding']];
    const chunks = (decoder ? pipeline(stream, decoder(), () => {}) : stream)[Symbol.asyncIterator]();
    const body = new ReadableStream({
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: () => stream.close(constants.NGHTTP2_CANCEL),
    });
    return new Response(body, { status, headers });
  }
  return { session, fetch };
}
