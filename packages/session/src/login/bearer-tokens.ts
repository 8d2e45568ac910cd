import { HttpError, type ActionInfo, type Plugin, type RequestContext } from '@chainring/core';
import { orUnavailable, USER_LOOKUP, type Awaitable } from '../deadline.js';
import { keepPrivate } from '../keep-private.js';
import type { Found } from '../session/types.js';
import { badSetting, checkKeys, timeoutSetting } from '../settings.js';
import { asUser } from './as-user.js';
import { addSecurityScheme } from './security.js';

/** Printable ASCII without spaces. Nothing else is handed to the app. */
const TOKEN = /^[!-~]{1,8192}$/;

/** The options of `bearerTokens`. */
export interface BearerTokenOptions {
  /** Gives `c.user` for a token. Nothing is a 401; an exception is a 503. */
  findUser(token: string, c: RequestContext): Awaitable<Found>;
  /** The word before the token in `Authorization`, in any case. Default: `Bearer`. */
  readonly scheme?: string | undefined;
  /** How long `findUser` may take before it is a 503. Default: 3 seconds. */
  readonly timeoutMs?: number | undefined;
}

/**
 * The plugin that sets `c.user` from `Authorization: Bearer <token>`. It needs no session. A bad token is
 * a 401, except in a chain with `meta: { ignoreToken: true }`.
 */
export function bearerTokens(options: BearerTokenOptions): Plugin {
  checkKeys('bearerTokens', options, ['findUser', 'scheme', 'timeoutMs']);
  const { scheme = 'Bearer' } = options;
  const timeoutMs = timeoutSetting(options.timeoutMs);
  if (typeof options.findUser !== 'function') throw badSetting('findUser', options.findUser, 'a function');
  if (!/^[a-z][\w-]*$/i.test(scheme)) throw badSetting('scheme', scheme, 'one word, such as "Token"');
  const schemeWord = new RegExp(`^${scheme}(?:[ \\t]+|$)`, 'i');

  /** Another scheme is not ours to judge: it may be a proxy's, or another plugin's. */
  function tokenOf({ req }: RequestContext): string | undefined {
    const header = req.header('authorization');
    const word = header === undefined ? null : schemeWord.exec(header);
    return word === null ? undefined : header!.slice(word[0].length);
  }

  async function signIn(c: RequestContext, token: string): Promise<void> {
    // A token that fails must not leave the user of a session cookie standing in for it.
    c.user = undefined;
    if (TOKEN.test(token)) {
      c.user = asUser(c, await orUnavailable(USER_LOOKUP, timeoutMs, () => options.findUser(token, c)));
    }
    if (c.user !== undefined) return;
    throw new HttpError(401, 'The token is not valid.', {
      code: 'CHAINRING_BAD_TOKEN',
      headers: { 'www-authenticate': `${scheme} error="invalid_token"` },
    });
  }

  return {
    name: `bearerTokens(${scheme})`,
    setup: (app) => addSecurityScheme(app, scheme.toLowerCase(), describe(scheme)),
    onMatch(c) {
      const token = tokenOf(c);
      return token === undefined || ignoresToken(c.action!) ? undefined : signIn(c, token);
    },
    onResponse(c) {
      const { res, action } = c;
      // HTTP asks every 401 to say how to sign in.
      if (res.status === 401 && !res.header('www-authenticate')) res.header('www-authenticate', scheme);
      if (action === undefined || ignoresToken(action)) return;
      res.vary('Authorization');
      if (tokenOf(c) !== undefined) keepPrivate(res);
    },
  };
}

function ignoresToken(endpoint: ActionInfo): boolean {
  const marked = ({ attributes }: ActionInfo): boolean => attributes.meta?.['ignoreToken'] === true;
  return marked(endpoint) || endpoint.links.some(marked);
}

/** OpenAPI's `http` type is for registered schemes only, so another word is described as a plain header. */
function describe(scheme: string): object {
  return scheme.toLowerCase() === 'bearer'
    ? { type: 'http', scheme: 'bearer' }
    : { type: 'apiKey', in: 'header', name: 'Authorization', description: `Send \`${scheme} <token>\`.` };
}
