import { createHash, randomBytes } from 'node:crypto';
import type { HttpRequest, RequestContext } from '@chainring/core';
import { badSetting, checkKeys } from '../settings.js';
import { withholdsCookie } from './cross-site.js';

/** The format's version, then 256 random bits. */
const ID = /^1\.[\w-]{43}$/;
/** Each id of a request may cost a call to the store. */
const MAX_IDS = 5;

/** The session's cookie. It is always `HttpOnly`. */
export interface CookieOptions {
  /** Default: `session`, or `__Host-session` when it is secure and has the path `/` and no domain. */
  readonly name?: string | undefined;
  /** Default: whether the request came by HTTPS. */
  readonly secure?: boolean | undefined;
  /** Default: `lax`. */
  readonly sameSite?: 'strict' | 'lax' | 'none' | undefined;
  /** Default: none, so subdomains do not get it. */
  readonly domain?: string | undefined;
  /** Default: the app's base path, or `/`. */
  readonly path?: string | undefined;
  /** Whether the browser keeps it after it is closed. Default: `true`. */
  readonly persistent?: boolean | undefined;
}

interface Attributes {
  readonly httpOnly: true;
  readonly secure: boolean;
  readonly sameSite: 'strict' | 'lax' | 'none';
  readonly path: string;
  readonly domain: string | undefined;
}

export function newId(): string {
  return `1.${randomBytes(32).toString('base64url')}`;
}

/** What stores are given in place of the id, so that a copy of a store signs nobody in. */
export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/** Carries the session's id to the browser and back. */
export class SessionCookie {
  readonly #options: CookieOptions;

  constructor(options: CookieOptions) {
    checkKeys('cookie', options, ['name', 'secure', 'sameSite', 'domain', 'path', 'persistent']);
    const { name = 'session', sameSite = 'lax', path = '/', domain } = options;
    for (const flag of ['secure', 'persistent'] as const) {
      const value = options[flag];
      if (value !== undefined && typeof value !== 'boolean')
        throw badSetting(`cookie.${flag}`, value, 'true or false');
    }
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      throw badSetting('cookie.name', name, 'a name such as "session"');
    if (!/^\/[!-:=-~]*$/.test(path)) throw badSetting('cookie.path', path, 'a path that starts with "/"');
    if (domain !== undefined && !/^\.?[a-z\d-]+(\.[a-z\d-]+)*$/i.test(domain)) {
      throw badSetting('cookie.domain', domain, 'a host name with no scheme or port');
    }
    if (!['strict', 'lax', 'none'].includes(sameSite)) {
      throw badSetting('cookie.sameSite', sameSite, '"strict", "lax" or "none"');
    }
    // Browsers silently drop a cookie that breaks one of these rules.
    const hostOnly = /^__Host-/i.test(name);
    const needsSecure = hostOnly || /^__Secure-/i.test(name) || sameSite === 'none';
    if (needsSecure && options.secure === false) {
      throw badSetting('cookie.secure', false, '`true` with this name or `sameSite`');
    }
    if (hostOnly && (domain !== undefined || path !== '/')) {
      throw badSetting('cookie.name', name, 'another name, or no `domain` and no `path`');
    }
    this.#options = { ...options, ...(needsSecure && { secure: true }), ...(hostOnly && { path }) };
  }

  /**
   * The values that have the form of an id, in the order sent. A browser sends one for each path or domain
   * that the cookie was set for, and `req.cookies` keeps only the first.
   */
  read(req: HttpRequest): string[] {
    const header = req.header('cookie');
    if (header === undefined) return [];
    const wanted = this.#name(this.#attributes(req));
    const ids = new Set<string>();
    for (const pair of header.split(';')) {
      const [name, value = '', more] = pair.split('=', 3).map((part) => part.trim());
      if (name === wanted && more === undefined && ID.test(value) && ids.add(value).size === MAX_IDS) break;
    }
    return [...ids];
  }

  /** Whether the browser may hold this cookie without having sent it. */
  mayBeWithheld(c: RequestContext): boolean {
    return withholdsCookie(c, this.#options.sameSite ?? 'lax');
  }

  write({ req, res }: RequestContext, id: string, lifetimeMs: number): void {
    const attributes = this.#attributes(req);
    const kept = this.#options.persistent === false ? {} : { maxAge: Math.ceil(lifetimeMs / 1000) };
    res.cookie(this.#name(attributes), id, { ...attributes, ...kept });
  }

  clear({ req, res }: RequestContext): void {
    const attributes = this.#attributes(req);
    res.clearCookie(this.#name(attributes), attributes);
  }

  /** As an OpenAPI security scheme. */
  describe(): object {
    const { name, secure = false, path = '/', domain } = this.#options;
    const varies = name === undefined && this.#options.secure === undefined && path === '/' && !domain;
    return {
      type: 'apiKey',
      in: 'cookie',
      name: this.#name({ secure, path, domain }),
      ...(varies && { description: 'Over HTTPS the cookie is named `__Host-session`.' }),
    };
  }

  #attributes(req: HttpRequest): Attributes {
    const { secure = req.scheme === 'https', sameSite = 'lax', path = req.basePath || '/' } = this.#options;
    return { httpOnly: true, secure, sameSite, path, domain: this.#options.domain };
  }

  /** With the prefix, neither a subdomain nor a page on plain HTTP can plant a session in the browser. */
  #name({ secure, path, domain }: Pick<Attributes, 'secure' | 'path' | 'domain'>): string {
    return this.#options.name ?? (secure && path === '/' && !domain ? '__Host-session' : 'session');
  }
}
