import { controller, createApp } from '@chainring/core';
import { createClient } from '@chainring/test-client';
import { expect, test } from 'vitest';

test.each([
  ['windows-1252', [0x80, 0x92, 0xe9], '€’é'],
  ['ISO-8859-1', [0x80], '€'],
  ['iso-8859-16', [0xa4], '€'],
  ['shift_jis', [0x82, 0xa0], 'あ'],
  ['utf-16le', [0xac, 0x20], '€'],
  ['unheard-of', [0xe2, 0x82, 0xac], '€'],
])('text in %s is read as a browser reads it', async (charset, bytes, text) => {
  const root = controller('Root');
  const headers = { 'content-type': `text/plain; charset=${charset}` };
  root.get('index', () => new Response(Uint8Array.from(bytes), { headers }));
  const client = createClient(createApp({ controllers: [root], logger: false }));
  expect((await client.get('/')).text).toBe(text);
});
