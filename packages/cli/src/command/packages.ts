import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ChainringError } from '@chainring/dispatcher';

/** A package.json, and where it is. */
export interface Package {
  readonly folder: string;
  readonly manifest: Readonly<Record<string, unknown>>;
}

/** The packages that a folder is inside, the nearest first. */
export function* packagesAbove(start: string): Generator<Package, undefined> {
  for (let folder = start, last = ''; folder !== last; last = folder, folder = dirname(folder)) {
    const file = join(folder, 'package.json');
    if (existsSync(file)) yield { folder, manifest: readManifest(file) };
  }
}

/** The packages that hold this code: `chainring` or, in a checkout, `@chainring/cli` and then `chainring`. */
export function ownPackages(): Generator<Package, undefined> {
  return packagesAbove(dirname(fileURLToPath(import.meta.url)));
}

function readManifest(file: string): Package['manifest'] {
  try {
    return Object(JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''))) as Package['manifest'];
  } catch (thrown) {
    throw new ChainringError('CHAINRING_USAGE', `${file} cannot be read: ${(thrown as Error).message}`, {
      remedy: 'Make it valid JSON.',
    });
  }
}
