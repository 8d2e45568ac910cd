import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ChainringError } from '@chainring/dispatcher';
import { ControllerDeclaration } from '../declare/controller.js';
import { isBundled } from '../runtime/libraries.cjs';
import { unsupported } from '../runtime/unsupported.js';
import type { AnyController } from '../types/parent.js';

const MODULE = /\.[cm]?[jt]sx?$/;
const PASSED_OVER = /\.(d|test|spec)\.[cm]?[jt]sx?$|(^|\/)([._]|node_modules\/)/;

/**
 * Imports every module in a folder and below, in the order of their paths, and gives the controllers that
 * they export. Tests, declaration files and names that start with `_` or `.` are passed over.
 *
 * ```ts
 * createApp({ controllers: await findControllers(new URL('controllers', import.meta.url)) });
 * ```
 */
export async function findControllers(folder: string | URL): Promise<AnyController[]> {
  if (isBundled) {
    throw unsupported(
      '`findControllers` cannot work in a bundle, which holds only the modules that are imported by name.',
      'Import the controllers, and list them in `controllers`.',
    );
  }
  const top = folder instanceof URL || folder.startsWith('file:') ? fileURLToPath(folder) : resolve(folder);
  const refuse = (message: string, cause?: unknown): never => {
    throw new ChainringError('CHAINRING_NO_CONTROLLERS', message, {
      cause,
      remedy: 'Name a folder whose modules export their controllers.',
    });
  };
  const entries = await readdir(top, { recursive: true }).catch((error: unknown) =>
    refuse(`The folder ${top} cannot be read.`, error),
  );
  const files = entries
    .map((entry) => entry.replaceAll('\\', '/'))
    .filter((file) => MODULE.test(file) && !PASSED_OVER.test(file));
  // A module that was compiled beside its source is loaded once.
  const modules = files.filter((file) => !/tsx?$/.test(file) || !files.includes(file.replace(/tsx?$/, 'js')));

  const found = new Set<AnyController>();
  for (const file of modules.sort()) {
    const exported = (await import(/* @vite-ignore */ pathToFileURL(join(top, file)).href)) as object;
    for (const value of Object.values(exported)) {
      // A module may export only an action or a link of its controller, which must not lose its hooks.
      const home = (value as { declared?: { controller?: unknown } } | null)?.declared?.controller ?? value;
      if (home instanceof ControllerDeclaration) found.add(home);
    }
  }
  return found.size > 0 ? [...found] : refuse(`No module in ${top} exports a controller.`);
}
