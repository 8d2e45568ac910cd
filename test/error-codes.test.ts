import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectFiles, top } from './support/files.js';

const read = (file) => readFileSync(join(top, file), 'utf8');
const codesIn = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code);

const used = [
  ...new Set(
    projectFiles(/^packages\/[^/]+\/src\/.*\.ts$/).flatMap((file) =>
      codesIn(read(file), /'(CHAINRING_[A-Z_]+)'/g),
    ),
  ),
].sort();

test('docs/errors.md has one row for each code in the source, and no other', () => {
  expect(codesIn(read('docs/errors.md'), /^\| `(CHAINRING_[A-Z_]+)`/gm).sort()).toEqual(used);
});

test('each code in the source is named in full by a test, outside its comments', () => {
  const tested = projectFiles(/(^|\/)test\/.*\.test\.ts$/).flatMap((file) =>
    codesIn(read(file).replace(/^\s*(\/\/|\/?\*).*| \/\/ .*/gm, ''), /\b(CHAINRING_[A-Z_]+)/g),
  );
  expect(used.filter((code) => !tested.includes(code))).toEqual([]);
});
