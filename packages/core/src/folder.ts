import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * Where core's code is: <packages>/core/<src or dist> in a workspace, and dist/core in `chainring`. This module
 * stays beside index.ts, so that the answer is the same once the build has joined the modules.
 */
export const coreFolder: string = dirname(fileURLToPath(import.meta.url));
