import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectFiles, top } from './support/files.js';

const codesIn = (file, pattern) =>
  [...readFileSync(join(top, file), 'utf8').matchAll(pattern)].map(([, code]) => code);

test('docs/errors.md has one row for each code in the source, and no other', () => {
  const used = projectFiles(/^packages\/[^/]+\/src\/.*\.ts$/).flatMap((file) =>
    codesIn(file, /'(CHAINRING_[A-Z_]+)'/g),
  );
  const documented = codesIn('docs/errors.md', /^\| `(CHAINRING_[A-Z_]+)`/gm);
  expect(documented.sort()).toEqual([...new Set(used)].sort());
});
