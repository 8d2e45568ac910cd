import { join } from 'node:path';
import { expect, test } from 'vitest';
import { typeErrors } from './support/compile.js';
import { projectFiles, top } from './support/files.js';

test.each(projectFiles(/\/test\/.*\.types\.ts$/))(
  '%s compiles, but for the errors that it expects',
  (file) => {
    expect(typeErrors([join(top, file)])).toEqual([]);
  },
);
