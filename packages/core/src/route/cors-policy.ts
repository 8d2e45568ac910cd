import { checkOptions, FLAG, wholeNumber, badOption, type Rule, type Rules } from '@chainring/internal';
import type { HttpRequest } from '../request/http-request.js';
import type { HttpResponse } from '../response/response.js';
import type { CorsOptions } from '../types/cors.js';

const NAMES: Rule = [
  'a list of names',
  (value) => Array.isArray(value) && value.every((name) => /^[\w!#$%&'*+.^`|~-]+$/.test(name as string)),
];

const RULES: Rules<CorsOptions> = {
  origin: [
    "'*', an origin, a RegExp, a list of origins and RegExps, or a function",
    (value) =>
      typeof value === 'function' ||
      [value].flat().every((one) => typeof one === 'string' || one instanceof RegExp),
  ],
  credentials: FLAG,
  methods: NAMES,
  headers: NAMES,
  exposeHeaders: NAMES,
  maxAgeSeconds: wholeNumber(0, 86_400),
};

/** Checked `CorsOptions`, and the headers that follow from them. */
export class CorsPolicy {
  /** Whether the origin is `'*'`. */
  readonly open: boolean;
  readonly #options: CorsOptions;
  readonly #tests: readonly ((origin: string) => boolean)[];

  constructor(options: CorsOptions, owner: string) {
    checkOptions(owner, options, RULES);
    // An unset environment variable must not open the app to every origin.
    if ('origin' in options && options.origin === undefined) {
      throw badOption(`The \`origin\` of ${owner} is undefined.`, "Name the origins, or write '*'.");
    }
    const origins = [options.origin ?? '*'].flat();
    this.open = origins.length === 1 && origins[0] === '*';
    if (this.open && options.credentials) {
      throw badOption(
        `${owner} would let every site act with its visitors' cookies.`,
        'Name the origins in `origin`, or leave `credentials` out.',
      );
    }
    this.#options = options;
    this.#tests = this.open ? [] : origins.map((origin) => originTest(origin, owner));
  }

  /** Whether it trusts this very origin. Any site can make itself `null`, so that never counts. */
  names(origin: string | undefined): boolean {
    return origin !== undefined && origin !== 'null' && this.#tests.some((test) => test(origin));
  }

  /** Whether a RegExp or function takes an origin that nobody could have meant, and so takes any. */
  get namesEveryone(): boolean {
    try {
      return this.names('https://any-site.invalid');
    } catch {
      return false;
    }
  }

  /** Sets the headers that let the request's origin read the answer, and says whether it may. */
  grant(req: HttpRequest, res: HttpResponse): boolean {
    const origin = req.header('origin');
    if (!this.open) res.vary('Origin');
    if (!this.open && !this.names(origin)) return false;
    const { credentials, exposeHeaders, headers } = this.#options;
    res.header('access-control-allow-origin', this.open ? '*' : origin);
    if (credentials) res.header('access-control-allow-credentials', 'true');
    if (exposeHeaders?.length) res.header('access-control-expose-headers', exposeHeaders.join(', '));
    // Only a preflight needs it, but people check with a bare OPTIONS.
    if (req.method === 'OPTIONS' && headers?.length)
      res.header('access-control-allow-headers', headers.join(', '));
    return true;
  }

  answerPreflight(req: HttpRequest, res: HttpResponse): void {
    res.status = 204;
    if (!this.grant(req, res)) return;
    const { methods, headers, maxAgeSeconds = 600 } = this.#options;
    const echo = (name: string): string | undefined => {
      res.vary(name);
      return req.header(name);
    };
    const allowed = methods?.join(', ').toUpperCase() ?? echo('Access-Control-Request-Method');
    res.header('access-control-allow-methods', allowed);
    res.header('access-control-allow-headers', headers?.join(', ') ?? echo('Access-Control-Request-Headers'));
    res.header('access-control-max-age', String(maxAgeSeconds));
  }
}

function originTest(
  allowed: string | RegExp | ((origin: string) => boolean),
  owner: string,
): (origin: string) => boolean {
  // A promise is truthy, so an async function would otherwise admit everyone.
  if (typeof allowed === 'function') return (origin) => allowed(origin) === true;
  if (allowed instanceof RegExp) {
    // It must match the whole: `/https:\/\/app\.example/` is not meant for `https://app.example.other.test`.
    const whole = new RegExp(`^(?:${allowed.source})$`, allowed.flags.replace(/[gym]/g, ''));
    return (origin) => whole.test(origin);
  }
  const url = URL.canParse(allowed) && !allowed.includes('*') ? new URL(allowed) : undefined;
  const asSent = url?.host ? `${url.protocol}//${url.host}` : undefined;
  if (asSent !== allowed) {
    throw badOption(
      `${owner} lists ${JSON.stringify(allowed)}, which no browser sends as an origin.`,
      `Write ${asSent ? `"${asSent}"` : 'a scheme and a host, such as "https://app.example", or a RegExp'}.`,
    );
  }
  return (origin) => origin === allowed;
}
