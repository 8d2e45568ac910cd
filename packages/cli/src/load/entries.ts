import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ChainringError } from '@chainring/dispatcher';
import { packagesAbove } from '../command/packages.js';

/** Where an app may be. */
export interface Entries {
  /** The folder of the project. */
  readonly root: string;
  /** The modules to try, in order. */
  readonly files: readonly string[];
  readonly exportName: string | undefined;
}

/** The options that every command has for finding the app. */
export interface EntryOptions {
  readonly app?: string | undefined;
  readonly export?: string | undefined;
}

// To look at an app, the module that only builds it is best. To serve it, the one that starts it is.
const NAMES = { look: ['app', 'main', 'server', 'index'], serve: ['main', 'server', 'app', 'index'] };
const EXTENSIONS = ['ts', 'mts', 'tsx', 'js', 'mjs', 'cts', 'cjs'];
/** What is there may be older than its source. */
const BUILT = /(^|[\\/])(dist|build|lib|out)[\\/]/;

export function findEntries(options: EntryOptions, purpose: keyof typeof NAMES): Entries {
  const here = process.cwd();
  const { folder = here, manifest = {} } = packagesAbove(here).next().value ?? {};
  const exportName = options.export;
  if (options.app !== undefined) {
    const file = existing(resolve(options.app), '--app');
    const root = packagesAbove(dirname(file)).next().value?.folder ?? dirname(file);
    return { root, files: [file], exportName };
  }

  const settings = Object(manifest['chainring']) as Record<string, unknown>;
  const named = (purpose === 'serve' ? settings['dev'] : undefined) ?? settings['app'];
  if (named !== undefined) {
    const file = existing(resolve(folder, String(named)), '"chainring" in package.json');
    return { root: folder, files: [file], exportName };
  }

  const main = typeof manifest['main'] === 'string' ? [manifest['main']] : [];
  const conventional = NAMES[purpose].flatMap((name) =>
    ['src/', ''].flatMap((prefix) => EXTENSIONS.map((extension) => `${prefix}${name}.${extension}`)),
  );
  const places: [root: string, names: string[]][] = [
    ...(here === folder ? [] : [[here, conventional] satisfies [string, string[]]]),
    [folder, [...main.filter((name) => !BUILT.test(name)), ...conventional, ...main]],
  ];
  for (const [root, names] of places) {
    const files = [...new Set(names.map((name) => resolve(root, name)))].filter(isFile);
    if (files.length > 0) return { root, files, exportName };
  }
  throw new ChainringError(
    'CHAINRING_NO_ENTRY',
    `${folder} has no src/app.ts, app.ts, src/main.ts or the like.`,
    {
      remedy: 'Pass --app FILE, or put "chainring": { "app": "FILE" } in package.json.',
    },
  );
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function existing(file: string, namedBy: string): string {
  if (isFile(file)) return file;
  throw new ChainringError('CHAINRING_NO_ENTRY', `${namedBy} names ${file}, which is not a file.`, {
    remedy: 'Name the module that makes the app, such as src/app.ts.',
  });
}
