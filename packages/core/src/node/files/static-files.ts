import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ChainringError, type Dispatcher } from '@chainring/dispatcher';
import { checkOptions, FLAG, LOCATION, STRING, TEXT, type Rules } from '@chainring/internal';
import { checkHeader } from '../../http/headers.js';
import type { LateAnswer } from '../../response/answer.js';
import { refuseOnWorkerd } from '../../runtime/unsupported.js';
import type { ActionInfo } from '../../types/action-info.js';
import type { App } from '../../types/app.js';
import type { RequestContext } from '../../types/context.js';
import type { Plugin } from '../../types/plugin.js';
import { Claims } from './claims.js';
import { FileAnswer } from './file-answer.js';
import { locate, toPath, type Located } from './locate.js';
import { acceptedCopies } from './precompressed.js';

/** The options of `staticFiles`. */
export interface StaticFilesOptions {
  /** The folder. Everything in it is public. */
  readonly root: string | URL;
  /** The path that it is served under. Default: `/`. */
  readonly prefix?: string | undefined;
  /** The file that answers for a folder, or `false` for none. Default: `index.html`. */
  readonly index?: string | false | undefined;
  /** Serves names that start with a dot. `.well-known` always is. Default: false. */
  readonly dotfiles?: boolean | undefined;
  /** Default: `no-cache`, under which a browser keeps a file and asks whether it has changed. */
  readonly cacheControl?: string | undefined;
  /** Sends `a.js.br` or `a.js.gz`, if it is beside `a.js`, to a client that accepts it. Default: false. */
  readonly precompressed?: boolean | undefined;
}

const RULES: Rules<StaticFilesOptions> = {
  root: LOCATION,
  prefix: STRING,
  index: ["a file's name, or false", (index) => index === false || TEXT[1](index)],
  dotfiles: FLAG,
  cacheControl: TEXT,
  precompressed: FLAG,
};

/**
 * A plugin that serves a folder to anyone. It serves nothing below the path of a link: for files that need
 * a guard, call `file(c.args, { root })` in an endpoint.
 */
export function staticFiles(options: StaticFilesOptions): Plugin {
  refuseOnWorkerd('`staticFiles`', "Serve the folder as the Worker's static assets.");
  checkOptions('`staticFiles`', options, RULES, ['root']);
  const { prefix = '/', index = 'index.html', dotfiles = false, cacheControl = 'no-cache' } = options;
  const root = folderOf(options.root);
  const base = prefix.split('/').filter((segment) => segment !== '');
  checkHeader('cache-control', cacheControl);
  // One plugin may be given to several apps, and a file must pass the guards of all.
  const apps: { dispatcher: Dispatcher<ActionInfo>; claims: Claims }[] = [];

  const ownerOf = (segments: readonly string[]): ActionInfo | undefined => {
    const path = `/${segments.map(encodeURIComponent).join('/')}`;
    return apps
      .map(
        ({ dispatcher, claims }) => claims.ownerOf(segments) ?? endpointAt(dispatcher, path, segments.length),
      )
      .find((owner) => owner !== undefined);
  };

  const find = async (c: RequestContext, names: readonly string[]): Promise<Located | undefined> => {
    const found = await locate(root, names, dotfiles);
    // Where it really is counts too, or a symbolic link would be a second door to a guarded file.
    const owner = found && (ownerOf([...base, ...names]) ?? ownerOf([...base, ...found.segments]));
    if (owner === undefined) return found;
    c.log.warn(
      { code: 'CHAINRING_STATIC_CLAIMED' },
      `A static file is not served: its path belongs to ${owner.privatePath}`,
    );
    return undefined;
  };

  const answer = async (c: RequestContext, names: readonly string[], plain: Located): Promise<LateAnswer> => {
    const name = names.at(-1)!;
    if (options.precompressed) {
      c.res.vary('Accept-Encoding');
      for (const { encoding, extension } of acceptedCopies(c.req)) {
        const copy = await find(c, names.with(-1, name + extension));
        if (copy?.isFolder === false) return new FileAnswer(copy.path, name, { cacheControl }, encoding);
      }
    }
    return new FileAnswer(plain.path, name, { cacheControl });
  };

  const serve = async (c: RequestContext, names: readonly string[]): Promise<LateAnswer | undefined> => {
    const { target, basePath } = c.req;
    const [path = ''] = target.split('?', 1);
    const found = await find(c, names);
    if (found?.isFolder !== true) {
      return found && !path.endsWith('/') ? answer(c, names, found) : undefined;
    }
    const page = index === false ? undefined : await find(c, [...names, index]);
    if (page === undefined || page.isFolder) return undefined;
    // Relative URLs in the page need the slash.
    if (!path.endsWith('/')) c.redirect(`${basePath}${path}/${target.slice(path.length)}`, 302);
    return answer(c, [...names, String(index)], page);
  };

  return {
    name: 'staticFiles',
    setup(app: App) {
      const claims = new Claims(app);
      const owner = claims.ownerOf([...base, '\0']);
      if (owner !== undefined) throw claimed(prefix, owner);
      apps.push({ dispatcher: app.dispatcher, claims });
    },
    onRequest(c) {
      const { method, target } = c.req;
      const segments = method === 'GET' || method === 'HEAD' ? segmentsOf(target) : undefined;
      if (segments === undefined || base.some((literal, at) => segments[at] !== literal)) return undefined;
      // The app's own pages are told apart without a look at the disk.
      if (apps.some(({ dispatcher }) => endpointAt(dispatcher, target, segments.length))) return undefined;
      return serve(c, segments.slice(base.length));
    },
  };
}

/** The endpoint for a URL, unless it takes it by captures and args alone, as a catch-all does. */
function endpointAt(
  dispatcher: Dispatcher<ActionInfo>,
  target: string,
  length: number,
): ActionInfo | undefined {
  const match = dispatcher.match('GET', target);
  if (match.kind !== 'match') return undefined;
  const endpoint = match.chain.at(-1)!.data;
  const isCatchAll = length > 0 && match.captures.length + match.args.length === length;
  return isCatchAll && endpoint.attributes.regex === undefined ? undefined : endpoint;
}

function segmentsOf(target: string): string[] | undefined {
  const path = target.split('?', 1)[0]!;
  if (path === '/') return [];
  try {
    return path
      .replace(/^\/|\/$/g, '')
      .split('/')
      .map(decodeURIComponent);
  } catch {
    // The dispatcher answers a broken escape.
    return undefined;
  }
}

function folderOf(root: string | URL): string {
  const path = resolve(toPath(root));
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new ChainringError('CHAINRING_BAD_OPTION', `The root of \`staticFiles\`, ${path}, is not a folder.`, {
    remedy: "Give one that exists, such as `{ root: new URL('./public', import.meta.url) }`.",
  });
}

function claimed(prefix: string, { privatePath, source }: ActionInfo): ChainringError {
  return new ChainringError(
    'CHAINRING_STATIC_CLAIMED',
    `\`staticFiles\` would serve ${prefix} without running ${privatePath}, which that path belongs to.`,
    {
      source,
      remedy: 'Choose another prefix, or serve the folder from an endpoint with `file(c.args, { root })`.',
    },
  );
}
