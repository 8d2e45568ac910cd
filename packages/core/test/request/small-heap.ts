// Run by small-heap.test.ts under a 128 MiB heap. It prints the status of each request.
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { controller, createApp } from '@chainring/core';

const MIB = 1024 * 1024;
const root = controller('Root');
const item = { type: 'object', required: ['a', 'b', 'c', 'd'], properties: { a: { type: 'string' } } };
root.post('data', async (c) => typeof (await c.req.data()));
root.post('strict', { body: { type: 'array', items: item } }, () => 'valid');
root.post('loose', { body: { type: 'array', items: { properties: { a: {} } } } }, () => 'valid');
const app = createApp({ controllers: [root], logger: false });

const json = { 'content-type': 'application/json' };
const form = { 'content-type': 'application/x-www-form-urlencoded' };
const multipart = { 'content-type': 'multipart/form-data; boundary=b' };
const gzip = { 'content-encoding': 'gzip' };
const part = (params) => `--b\r\nContent-Disposition: form-data; ${params}\r\n\r\n`;
const spaces = gzipSync(Buffer.alloc(MIB, ' '));
/** Gzip members may follow each other, so this expands to 900 MiB. */
const bomb = (start) => Buffer.concat([gzipSync(start), ...Array(900).fill(spaces)]);
const fast = { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } };
const objects = `[${'{},'.repeat(349_000)}{}]`;

const requests = {
  gzip: ['data', { ...json, ...gzip }, bomb('[')],
  brotli: ['data', { ...json, 'content-encoding': 'br' }, brotliCompressSync(Buffer.alloc(200 * MIB), fast)],
  gzipField: ['data', { ...multipart, ...gzip }, bomb(part('name="a"'))],
  gzipFile: ['data', { ...multipart, ...gzip }, bomb(part('name="a"; filename="a"'))],
  depth: ['data', json, '['.repeat(MIB / 2) + ']'.repeat(MIB / 2)],
  fields: ['data', form, 'a&'.repeat(MIB / 2)],
  parts: ['data', multipart, `${part('name="a"')}\r\n`.repeat(200_000)],
  escapes: ['data', form, `a=${'%41'.repeat(349_000)}`],
  badItems: ['strict', json, objects],
  goodItems: ['loose', json, objects],
};

const statuses = {};
for (const [name, [path, headers, body]] of Object.entries(requests)) {
  statuses[name] = (
    await app.fetch(new Request(`http://localhost/${path}`, { method: 'POST', headers, body }))
  ).status;
}
console.log(JSON.stringify(statuses));
