import { createHook } from 'node:async_hooks';
import { hashPassword, needsRehash, verifyPassword } from '@chainring/session';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const cheap = { ln: 4, p: 1 };

// Made with Python's hashlib.scrypt.
const VERSION_1 =
  '$scrypt$v=1$ln=15,r=8,p=3$AAECAwQFBgcICQoLDA0ODw$lL9rf7sWQ+jjIKWgVVsTLD8nPgoLRI/RrQjGJVvZxeo';

test('a hash of version 1 is read, in any spelling of its password', async () => {
  expect(await verifyPassword('caf\u00e9 au lait', VERSION_1)).toBe(true);
  expect(await verifyPassword('\uff43afe\u0301 au lait', VERSION_1)).toBe(true);
  expect(await verifyPassword('cafe au lait', VERSION_1)).toBe(false);
  expect(needsRehash(VERSION_1)).toBe(false);
});

test('a hash names its cost, has its own salt, and needs a rehash when the cost differs', async () => {
  expect(await hashPassword('secret')).toMatch(/^\$scrypt\$v=1\$ln=15,r=8,p=3\$[^$]{22}\$[^$]{43}$/);
  const hash = await hashPassword('secret', cheap);
  expect(await hashPassword('secret', cheap)).not.toBe(hash);
  expect(await verifyPassword('secret', hash)).toBe(true);
  expect([needsRehash(hash), needsRehash(hash, cheap), needsRehash('$2b$10$other')]).toEqual([
    true,
    false,
    true,
  ]);
});

test('only the same password passes', async () => {
  const password = fc.string({ unit: 'grapheme', minLength: 1 });
  const property = fc.asyncProperty(password, password, async (one, more) => {
    const hash = await hashPassword(one, cheap);
    expect(await verifyPassword(one.normalize('NFD'), hash)).toBe(true);
    for (const other of [one + more, `${one}\0`]) expect(await verifyPassword(other, hash)).toBe(false);
  });
  await fc.assert(property, { seed: 5, numRuns: 50 });
});

test('an unknown user costs a run of scrypt too', async () => {
  let runs = 0;
  const hook = createHook({ init: (_id, type) => void (runs += Number(type === 'SCRYPTREQUEST')) }).enable();
  for (const none of [undefined, null, '']) expect(await verifyPassword('secret', none, cheap)).toBe(false);
  hook.disable();
  expect(runs).toBe(3);
});

test.each(['', 'x'.repeat(1025), 'a\0', '\ud800', undefined, ['a']])(
  'a bad password is a 400, and never passes: %#',
  async (bad) => {
    await expect(hashPassword(bad)).rejects.toMatchObject({ status: 400, code: 'CHAINRING_BAD_PASSWORD' });
    expect(await verifyPassword(bad, VERSION_1)).toBe(false);
  },
);

test('the longest password is not cut short', async () => {
  const hash = await hashPassword('😀'.repeat(1024), cheap);
  expect(await verifyPassword('😀'.repeat(1024), hash)).toBe(true);
  expect(await verifyPassword('😀'.repeat(1023) + '😁', hash)).toBe(false);
});

test.each([
  'hunter2',
  VERSION_1.slice(0, -1),
  VERSION_1.replace('v=1', 'v=2'),
  VERSION_1.replace('ln=15', 'ln=40'),
  VERSION_1.replace('p=3', 'p=0'),
])('what is no usable hash is an error that does not show it: %#', async (hash) => {
  const error = await verifyPassword('secret', hash).catch((thrown) => thrown);
  expect(error.code).toBe('CHAINRING_BAD_PASSWORD_HASH');
  expect(error.message).not.toContain(hash);
});

test.each([{ ln: 0 }, { ln: 21 }, { ln: 16, r: 1 }, { p: 1.5 }, { N: 16384 }])(
  'the cost %j is refused',
  async (cost) => {
    await expect(hashPassword('secret', cost)).rejects.toMatchObject({
      code: 'CHAINRING_BAD_SESSION_OPTION',
    });
  },
);
