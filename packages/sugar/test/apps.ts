import { createApp } from '@chainring/core';
import { pino } from 'pino';
import { expect } from 'vitest';

export const appOf = (...controllers) => createApp({ controllers, logger: false });

/** An app, and the warnings and errors that it has logged. */
export function loggingApp(...controllers) {
  const lines = [];
  const logger = pino({ level: 'warn' }, { write: (line) => lines.push(JSON.parse(line)) });
  return { app: createApp({ controllers, logger }), lines };
}

/** Sends `'/path'` or `'POST /path'`. */
export async function ask(app, request, headers = {}) {
  const [path, method = 'GET'] = request.split(' ').reverse();
  const response = await app.fetch(new Request(`http://localhost${path}`, { method, headers }));
  return { status: response.status, text: await response.text(), allow: response.headers.get('allow') };
}

/** The body of a 200, or else the status. */
export async function answer(app, request, headers?) {
  const { status, text } = await ask(app, request, headers);
  return status === 200 ? text : status;
}

/** Holds both apps to one table, and to the expected answer for each request. */
export async function expectSame(sugar, core, expected) {
  expect(sugar.dispatcher.table()).toBe(core.dispatcher.table());
  expect(sugar.check()).toEqual([]);
  for (const [request, value] of Object.entries(expected)) {
    expect([request, await answer(sugar, request)]).toEqual([request, value]);
    const [one, other] = [await ask(sugar, request), await ask(core, request)];
    expect([request, one.status, one.allow]).toEqual([request, other.status, other.allow]);
    if (one.status < 400) expect(one.text).toBe(other.text);
  }
}

/** The code of the error that a request failed with. */
export async function failureOf(app, request) {
  let code;
  const stop = app.observe(({ error }) => (code = error?.cause?.code));
  await ask(app, request);
  stop();
  return code;
}

export const withCode = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });
