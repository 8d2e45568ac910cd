import { checkHeader } from '../../http/headers.js';
import type { HttpError } from '../../http/http-error.js';
import type { RequestContext } from '../../types/context.js';

/** The options of `createApp` that shape answers. */
export interface ResponseOptions {
  /** Gives the body for an error that has none yet. Returning nothing leaves the default page. */
  readonly onError?: ((error: HttpError, c: RequestContext) => unknown) | undefined;
  /** Gives each 200 answer to a GET that is not streamed an ETag, from a hash of its body. Default: false. */
  readonly etag?: boolean | undefined;
  /**
   * The headers that HTML gets unless a handler has set them. Each entry adds one or replaces a default;
   * `false` removes one, or in place of the object, all.
   */
  readonly securityHeaders?: Readonly<Record<string, string | false>> | false | undefined;
}

export interface ResponseSettings {
  readonly etag: boolean;
  readonly securityHeaders: readonly (readonly [name: string, value: string])[];
}

const SECURITY_HEADERS = {
  // Not `frame-ancestors`, which would overrule an `X-Frame-Options` that a handler set.
  'content-security-policy': "base-uri 'self'; object-src 'none'",
  // Not `no-referrer`, under which browsers send `Origin: null` with a page's own forms.
  'referrer-policy': 'strict-origin-when-cross-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
};

export function responseSettings({ etag = false, securityHeaders = {} }: ResponseOptions): ResponseSettings {
  const headers = new Map(securityHeaders === false ? [] : Object.entries(SECURITY_HEADERS));
  for (const [name, value] of Object.entries(securityHeaders || {})) {
    if (value === false) headers.delete(name.toLowerCase());
    else headers.set(name.toLowerCase(), String(checkHeader(name, value)));
  }
  return { etag, securityHeaders: [...headers] };
}
