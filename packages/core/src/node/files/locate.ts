import { realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Something below a root folder. */
export interface Located {
  /** With no symbolic link left in it. */
  readonly path: string;
  /** Of that path, below the root, less the hidden folder of a Kubernetes volume. */
  readonly segments: readonly string[];
  readonly isFolder: boolean;
}

const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG', 'ELOOP']);
// On Windows, `name:stream` and `name.` are other spellings of a file.
const NOT_A_NAME = process.platform === 'win32' ? /^$|[/\\\0:]|[. ]$/ : /^\.{0,2}$|[/\\\0]/;

export function toPath(path: string | URL): string {
  return path instanceof URL ? fileURLToPath(path) : path;
}

/** For `catch`: nothing if the error only says that there is no such file. */
export function unlessAbsent(thrown: unknown): undefined {
  if (ABSENT.has((thrown as NodeJS.ErrnoException).code ?? '')) return undefined;
  throw thrown;
}

function isServed(segment: string, dotfiles: boolean): boolean {
  return !NOT_A_NAME.test(segment) && (dotfiles || !segment.startsWith('.') || segment === '.well-known');
}

/** The file or folder that a client's segments name. Both they and where they really lead must pass. */
export async function locate(
  root: string,
  names: readonly string[],
  dotfiles: boolean,
): Promise<Located | undefined> {
  if (!names.every((name) => typeof name === 'string' && isServed(name, dotfiles))) return undefined;
  try {
    // The root is resolved each time, since a deployment may point it at a new release.
    const [realRoot, path] = await Promise.all([realpath(root), realpath(join(root, ...names))]);
    const below = relative(realRoot, path);
    const segments = below === '' ? [] : await withoutVolumeFolders(realRoot, below.split(sep));
    if (isAbsolute(below) || !segments.every((name) => isServed(name, dotfiles))) return undefined;
    const stats = await stat(path);
    return stats.isFile() || stats.isDirectory()
      ? { path, segments, isFolder: stats.isDirectory() }
      : undefined;
  } catch (thrown) {
    return unlessAbsent(thrown);
  }
}

/**
 * Kubernetes keeps a volume's files in a hidden folder that `..data` links to, and links each name into `..data`.
 * That folder is not counted as part of a file's path. Any other hidden one is.
 */
async function withoutVolumeFolders(root: string, segments: readonly string[]): Promise<string[]> {
  const kept: string[] = [];
  let folder = root;
  for (const segment of segments) {
    const next = join(folder, segment);
    const isVolume =
      /^\.\.[^.]/.test(segment) && next === (await realpath(join(folder, '..data')).catch(unlessAbsent));
    if (!isVolume) kept.push(segment);
    folder = next;
  }
  return kept;
}
