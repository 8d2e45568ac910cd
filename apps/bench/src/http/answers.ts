import { deepStrictEqual } from 'node:assert';
import { send, type Sent } from '../harness/send.js';
import type { Variant } from './app.js';

const NOTE = { title: 'A note of ordinary length, with some words in it', stars: 4, tags: ['one', 'two'] };

/** A request of that variant. With no other argument it is the one that is timed. */
export function requestOf(
  variant: Variant,
  user = 'acme/users/7',
  body = JSON.stringify(NOTE),
): Sent & { body?: string } {
  return variant === 'post'
    ? { path: `/orgs/${user}/notes`, headers: { 'content-type': 'application/json' }, body }
    : { path: `/orgs/${user}/profile` };
}

/** Throws unless the server does the whole of the work: both links, the validation and the exact answer. */
export async function checkAnswers(name: string, port: number, variant: Variant): Promise<void> {
  for (const [org, id] of [
    ['acme', 7],
    ['initech', 8],
  ]) {
    const { status, headers, text } = await send(port, requestOf(variant, `${org}/users/${id}`));
    const rest = variant === 'post' ? { title: NOTE.title, stars: NOTE.stars } : { name: `User ${id}` };
    deepStrictEqual(
      { name, status, type: headers['content-type']?.split(';')[0], text },
      { name, status: 200, type: 'application/json', text: JSON.stringify({ org, id, ...rest }) },
    );
  }

  const refuses = async (sent: Sent, status: number): Promise<void> =>
    deepStrictEqual({ name, sent, status: (await send(port, sent)).status }, { name, sent, status });
  for (const user of ['nobody/users/7', 'acme/users/9', 'acme/users/7.0'])
    await refuses(requestOf(variant, user), 404);
  if (variant !== 'post') return;
  for (const body of ['{', '{"stars":4}', '{"title":"a","stars":6}', '{"title":"a","stars":4,"tags":[{}]}']) {
    await refuses(requestOf(variant, undefined, body), 400);
  }
}
