import { realpath, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { ChainringError } from '@chainring/dispatcher';
import { checkOptions, FLAG, LOCATION, STRING, TEXT, type Rules } from '@chainring/internal';
import { HttpError } from '../../http/http-error.js';
import type { Answer } from '../../response/answer.js';
import { refuseOnWorkerd } from '../../runtime/unsupported.js';
import { FileAnswer } from './file-answer.js';
import { locate, toPath, unlessAbsent } from './locate.js';

/** The options of `file`. */
export interface FileOptions {
  /** The folder that the file must be in. With it, the name may come from the client. */
  readonly root?: string | URL;
  /** Serves names below `root` that start with a dot. `.well-known` always is. Default: false. */
  readonly dotfiles?: boolean | undefined;
  /** The content type. Default: by the name's extension. */
  readonly type?: string | undefined;
  /** Has the browser save it, under its own name or this one. */
  readonly download?: boolean | string | undefined;
  /** Default: `private, no-cache`, so that the chain's guards are asked each time. */
  readonly cacheControl?: string | undefined;
}

const RULES: Rules<FileOptions> = {
  root: LOCATION,
  dotfiles: FLAG,
  type: STRING,
  download: ['true, false or a name', (value) => FLAG[1](value) || STRING[1](value)],
  cacheControl: TEXT,
};

/**
 * A file as an answer, with ranges and conditional requests. It rejects with a 404 if there is none.
 * Below a `root`, the name may be a list of segments, such as `c.args`.
 */
export async function file(
  name: string | URL | readonly string[],
  options: FileOptions = {},
): Promise<Answer> {
  refuseOnWorkerd('`file`', 'Return the Response of an assets binding, such as `c.env.ASSETS.fetch(url)`.');
  // A `root` from a setting that is missing must not leave the client's name free to be any path.
  checkOptions('`file`', options, RULES, Object.hasOwn(options ?? {}, 'root') ? ['root'] : []);
  const { root, dotfiles = false } = options;
  const given = typeof name === 'string' || name instanceof URL ? toPath(name) : name;
  const path = root === undefined ? await trusted(given) : await below(toPath(root), given, dotfiles);
  if (path === undefined) throw new HttpError(404);
  return new FileAnswer(path, basename(typeof given === 'string' ? given : given.at(-1)!), options);
}

async function below(
  root: string,
  name: string | readonly string[],
  dotfiles: boolean,
): Promise<string | undefined> {
  const found = await locate(
    root,
    typeof name === 'string' ? name.replace(/^\//, '').split('/') : name,
    dotfiles,
  );
  return found?.isFolder === false ? found.path : undefined;
}

async function trusted(path: string | readonly string[]): Promise<string | undefined> {
  // Either is the mark of a client's text that has been joined to a folder by hand.
  if (typeof path !== 'string' || /(?:^|[/\\])\.\.(?:[/\\]|$)|\0/.test(path)) {
    throw new ChainringError(
      'CHAINRING_BAD_FILE',
      `\`file\` needs a root to serve ${JSON.stringify(path)}.`,
      {
        remedy: 'Pass the folder as `root`, or for a path of your own, resolve it first.',
      },
    );
  }
  const real = await realpath(path).catch(unlessAbsent);
  return real !== undefined && (await stat(real).catch(unlessAbsent))?.isFile() ? real : undefined;
}
