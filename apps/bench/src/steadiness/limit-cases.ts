import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import type { Sent } from '../harness/send.js';
import { MIB } from '../harness/usage.js';
import { FILE_HEAD, MULTIPART, upload } from './bytes.js';

const times = (count: number, make: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => make(index)).join('');

const typed =
  (path: string, type: string) =>
  (body: string | Buffer, encoding?: string): Sent => ({
    path,
    headers: { 'content-type': type, ...(encoding && { 'content-encoding': encoding }) },
    body,
  });
const json = typed('/data', 'application/json');
const form = typed('/data', 'application/x-www-form-urlencoded');
const yaml = typed('/yaml', 'application/yaml');
const multipart = typed('/upload', MULTIPART['content-type']);

/** Exactly `size` bytes of small items, which cost a parser the most for each byte. */
const filled = (size: number, start: string, item: (index: number) => string, end: string): string =>
  (start + times(Math.floor((size - start.length - end.length) / item(0).length), item) + end).padEnd(size);
const key = (index: number): string => `k${index.toString(36).padStart(4, '0')}`;
const objects = (size: number): string => filled(size, '[', () => '{"a":1},', '0]');
const field = (index: number): string =>
  `--boundary\r\nContent-Disposition: form-data; name="${key(index)}"\r\n\r\nv\r\n`;

/** A limit, and a request of any size in its unit. */
export interface Sized {
  readonly title: string;
  /** What the refusal must name. */
  readonly setting: string;
  readonly limit: number;
  readonly status: number;
  /** The size that is far past the limit. Default: a hundred times it. */
  readonly far?: number;
  readonly make: (size: number) => Sent;
}

/** Every limit on a size or a count, at its default but for `uploadSize`, which a quick run lowers. */
export function sizedCases(uploadSize: number): Sized[] {
  const body = { setting: 'bodySize', limit: MIB, status: 413, far: 8 * MIB };
  const depth = { setting: 'bodyDepth', limit: 128, status: 413, far: 400_000 };
  const fields = { setting: 'formFields', limit: 1000, status: 413, far: 10_000 };
  const nested = (levels: number): string => '['.repeat(levels) + ']'.repeat(levels);
  return [
    {
      title: 'Target, bytes',
      setting: 'targetLength',
      limit: 8192,
      status: 414,
      far: 20_000,
      make: (size) => ({ path: '/echo/'.padEnd(size, 'a') }),
    },
    {
      title: 'Path, segments',
      setting: 'segments',
      limit: 256,
      status: 414,
      far: 4000,
      make: (size) => ({ path: `/echo${'/a'.repeat(size - 1)}` }),
    },
    { title: 'JSON, bytes', ...body, make: (size) => json(objects(size)) },
    { title: 'JSON in gzip, bytes', ...body, make: (size) => json(gzipSync(objects(size)), 'gzip') },
    {
      title: 'YAML, bytes',
      ...body,
      make: (size) => yaml(filled(size, '', (index) => `${key(index)}: 1\n`, '')),
    },
    { title: 'Form, bytes', ...body, make: (size) => form(filled(size, 'a=', () => '%41', '')) },
    { title: 'JSON, levels', ...depth, make: (size) => json(nested(size)) },
    // Any deeper, and it is refused for its density before its depth.
    { title: 'YAML, levels', ...depth, far: 100_000, make: (size) => yaml(nested(size)) },
    {
      title: 'Form, fields',
      ...fields,
      make: (size) => form(times(size, (index) => `&${key(index)}=v`).slice(1)),
    },
    {
      title: 'Multipart, fields',
      ...fields,
      make: (size) => multipart(`${times(size, field)}--boundary--\r\n`),
    },
    {
      title: 'Upload, bytes',
      setting: 'uploadSize',
      limit: uploadSize,
      status: 413,
      make: (size) => upload([size]),
    },
    {
      title: 'Upload, files',
      setting: 'uploadFiles',
      limit: 20,
      status: 413,
      make: (size) => upload(Array.from({ length: size }, () => 1000)),
    },
    {
      title: 'Nested jumps',
      setting: 'jumps',
      limit: 100,
      status: 500,
      make: (size) => ({ path: `/jumps/${size}` }),
    },
    {
      title: 'REST list, rows',
      setting: 'limit_rows',
      limit: 1000,
      status: 400,
      make: (size) => ({ path: `/books?limit_rows=${size}` }),
    },
  ];
}

/** Small requests that expand enormously. Each is a 413 that names `setting`. */
export function expandingCases(mib: number): { title: string; setting: string; sent: Sent }[] {
  // Gzip members may follow each other.
  const spaces = gzipSync(Buffer.alloc(MIB, ' '));
  const gzip = (start: string): Buffer =>
    Buffer.concat([gzipSync(start), ...Array.from({ length: mib }, () => spaces)]);
  const brotli = brotliCompressSync(Buffer.alloc(mib * MIB, ' '), {
    params: { [constants.BROTLI_PARAM_QUALITY]: 2 },
  });
  const aliases = `a0: &a0 [x]\n${times(30, (n) => `a${n + 1}: &a${n + 1} [${times(9, () => `*a${n}, `)}*a${n}]\n`)}`;
  const longText = `a: &a ${'x'.repeat(MIB / 2)}\nb: [${'*a,'.repeat(100_000)}*a]\n`;
  return [
    { title: `JSON in gzip that expands to ${mib} MiB`, setting: 'bodySize', sent: json(gzip('['), 'gzip') },
    { title: `JSON in Brotli that expands to ${mib} MiB`, setting: 'bodySize', sent: json(brotli, 'br') },
    {
      title: `An upload in gzip that expands to ${mib} MiB`,
      setting: 'uploadSize',
      sent: multipart(gzip(FILE_HEAD), 'gzip'),
    },
    { title: 'YAML whose aliases expand to 10³⁰ items', setting: 'bodySize', sent: yaml(aliases) },
    { title: 'YAML whose aliases expand to 50 GB of text', setting: 'bodySize', sent: yaml(longText) },
  ];
}
