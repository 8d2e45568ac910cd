import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

test(
  'bodies at and far past each limit are answered within a 128 MiB heap',
  { timeout: 120_000 },
  async () => {
    const script = fileURLToPath(new URL('small-heap.ts', import.meta.url));
    const cwd = fileURLToPath(new URL('../../../..', import.meta.url));
    const args = ['--max-old-space-size=128', '--import', 'tsx', script];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd, timeout: 110_000 });
    expect(JSON.parse(stdout)).toEqual({
      gzip: 413,
      brotli: 413,
      gzipField: 413,
      gzipFile: 413,
      depth: 413,
      fields: 413,
      parts: 413,
      escapes: 200,
      badItems: 400,
      goodItems: 200,
    });
  },
);
