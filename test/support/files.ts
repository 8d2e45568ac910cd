import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The top of the checkout. */
export const top = fileURLToPath(new URL('../..', import.meta.url));

/** The project's own files whose path from the top matches `pattern`. */
export function projectFiles(pattern: RegExp, folder = top): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (/^(\.|node_modules$|dist$)/.test(entry.name)) return [];
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return projectFiles(pattern, path);
    const name = relative(top, path).replaceAll('\\', '/');
    return pattern.test(name) ? [name] : [];
  });
}
