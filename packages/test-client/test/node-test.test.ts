import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

test('under node:test, checks pass and fail, and the process ends without close()', () => {
  const { status, signal, stdout } = spawnSync(
    process.execPath,
    ['--import', 'tsx', '--test-reporter=tap', here('under-node-test.ts')],
    { cwd: here('../../..'), encoding: 'utf8', timeout: 50_000, killSignal: 'SIGKILL' },
  );
  expect({ status, signal }).toEqual({ status: 1, signal: null });
  expect(stdout).toContain('# pass 2\n# fail 1\n');
  expect(stdout).toMatch(/not ok 3 - fails on purpose.*answered 404, expected 200.*\/users\/object \(9\)/s);
});
