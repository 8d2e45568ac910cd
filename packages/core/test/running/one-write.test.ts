// `listen` joins a small body to the head through fields that Node does not document. These tests look only at
// the bytes on the wire, so they fail on any Node where that gives another answer than `end(body)` should.
import { once } from 'node:events';
import { createServer, OutgoingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { build, open, raw, start } from './support.js';

interface Case {
  method: string;
  status: number;
  note: string;
  body: string;
}

async function site(server: string) {
  const held = { cases: [] as Case[] };
  const { app } = build((root) =>
    root.endpoint('case', { args: 1 }, (c) => {
      const { status, note, body } = held.cases[Number(c.args[0])];
      c.res.status = status;
      c.res.header('x-note', `<${note}>`);
      return body;
    }),
  );
  let url: string;
  if (server === 'listen') url = await start(app);
  else {
    const plain = createServer(app.handler).listen(0, '127.0.0.1');
    onTestFinished(() => void plain.close());
    await once(plain, 'listening');
    url = `http://127.0.0.1:${plain.address().port}`;
  }

  /** Pipelines the cases on one connection, and accounts for every byte that comes back. */
  return async (cases: Case[], version = '1.1') => {
    held.cases = cases;
    const wire = await open(url);
    const requests = cases.map(({ method }, index) => {
      const connection = index === cases.length - 1 ? 'close' : 'keep-alive';
      return `${method} /case/${index} HTTP/${version}\r\nhost: x\r\nconnection: ${connection}\r\n\r\n`;
    });
    wire.socket.setEncoding('latin1').write(requests.join(''));
    await wire.closed;
    let rest = wire.text;
    for (const { method, status, note, body } of cases) {
      const head = rest.slice(0, rest.indexOf('\r\n\r\n') + 4);
      const bytes = Buffer.from(body).toString('latin1');
      const bodiless = status === 204 || status === 304;
      const sent = method === 'HEAD' || bodiless ? '' : bytes;
      expect(head).toMatch(new RegExp(`^HTTP/1.1 ${status} [\\w ]+\r\n([\\w-]+: .*\r\n)+\r\n$`));
      expect(head).toContain(`\r\nx-note: <${note}>\r\n`);
      expect(head).not.toMatch(/transfer-encoding/i);
      if (!bodiless) expect(head).toContain(`\r\ncontent-length: ${bytes.length}\r\n`);
      expect(rest.slice(head.length, head.length + sent.length)).toBe(sent);
      rest = rest.slice(head.length + sent.length);
    }
    expect(rest).toBe('');
  };
}

const cases = fc.record({
  method: fc.constantFrom('GET', 'HEAD', 'POST'),
  status: fc.constantFrom(200, 201, 204, 304, 404, 500),
  note: fc.constantFrom('plain', 'café'),
  body: fc.oneof(
    fc.string({ unit: 'binary-ascii' }),
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom('', 'é', '\r\n\r\n', 'HTTP/1.1 200 OK\r\n\r\n', 'a'.repeat(8192), 'a'.repeat(8193)),
  ),
});

describe.each(['listen', "Node's own server"])('through %s', (server) => {
  test('every answer is its head in Latin-1, its body in UTF-8, and nothing else', async () => {
    const check = await site(server);
    const property = fc.asyncProperty(fc.array(cases, { minLength: 1, maxLength: 8 }), (some) => check(some));
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('so is one to HTTP/1.0', async () => {
    const check = await site(server);
    await check([{ method: 'GET', status: 200, note: 'plain', body: 'small' }], '1.0');
  });
});

describe('the short cut', () => {
  /** Asks an app's own server, after `prepare` has been given the response, as a tracing agent is. */
  async function ask(prepare = (_response) => {}) {
    const listener = ({ response }) => prepare(response);
    subscribe('http.server.request.start', listener);
    onTestFinished(() => void unsubscribe('http.server.request.start', listener));
    const { app } = build((root) => root.get('index', () => 'small'));
    expect(await raw(await start(app), 'GET /')).toMatch(/^HTTP\/1.1 200 OK.*\r\n\r\nsmall$/s);
  }
  const spyOn = (...target) => {
    const spy = vi.spyOn(...target);
    onTestFinished(() => spy.mockRestore());
    return spy;
  };

  test('is taken on this Node, and leaves the head as it was', async () => {
    const write = spyOn(Socket.prototype, 'write');
    let response;
    await ask((given) => (response = given));
    const writes = write.mock.calls.filter(([data]) => !String(data).startsWith('GET'));
    expect(writes.map(([data]) => data)).toEqual([`${response._header}small`]);
  });

  test.each([
    ['the response', (response) => response],
    ['its class', () => ServerResponse.prototype],
    ['its base class', () => OutgoingMessage.prototype],
  ])('is not taken if `end` is wrapped on %s', async (_, owner) => {
    let end;
    await ask((response) => (end = spyOn(owner(response), 'end')));
    expect(end.mock.calls[0][0]).toBe('small');
  });

  test('is not taken if Node is to count the body', () =>
    ask((response) => (response.strictContentLength = true)));
});
