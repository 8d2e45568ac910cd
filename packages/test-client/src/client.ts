import { ChainringError, type App } from '@chainring/core';
import { Browser, type Exchange, type CallSettings } from './browser.js';
import { checkStatus, usualStatus } from './check.js';
import { Cookies } from './cookies.js';
import { methodOf, pathOf, type Segments } from './handles.js';
import { KeptResult } from './kept.js';
import { badOption, checkOptions, httpUrl } from './options.js';
import { carried, forLoading, mergeHeaders } from './outgoing.js';
import { payloadOf, queryString } from './payload.js';
import { failure } from './report.js';
import { locationOf, type Received } from './response.js';
import { Site, withQuery } from './site.js';
import { AppTransport } from './transport/app-transport.js';
import { networkTransport } from './transport/transport.js';
import type { CallOptions, Client, ClientOptions, Handle, HeaderValues } from './types.js';

type Target = string | URL | Handle;
type Options = CallOptions & Segments;

/**
 * Makes a client for tests: of an app, in process or with `socket: true` through a loopback port, or of
 * whatever runs at a URL. Each of its calls checks the status, and throws a report if it is wrong.
 */
export function createClient(appOrUrl: App | string | URL, options: ClientOptions = {}): Client {
  const browser = browserFor(appOrUrl, options);
  const { site, cookies } = browser;
  const app = isAddress(appOrUrl) ? options.app : appOrUrl;
  const headers = { ...options.headers };
  const results = new Map<string, KeptResult>();

  const settingsFor = (call: Options): CallSettings => ({
    follow: call.follow ?? options.follow ?? false,
    maxRedirects: call.maxRedirects ?? options.maxRedirects ?? 20,
    timeoutMs: call.timeoutMs ?? options.timeoutMs ?? 30_000,
    maxBytes: call.maxBytes ?? options.maxBytes ?? 256 * 2 ** 20,
    until: call.until,
    signal: call.signal,
  });

  async function send(method: string, to: Target, call: Options, checks: boolean): Promise<Received> {
    checkOptions(call, isAddress(to) ? 'a call to a path' : 'a call to an endpoint');
    const destination = withQuery(
      site.locate(isAddress(to) ? to : pathOf(app, to, call)),
      queryString(call.query ?? {}),
    );
    const sent = mergeHeaders(carried(mergeHeaders(headers), site.home, destination.url), call.headers);
    const settings = settingsFor(call);
    const exchange = await browser.go(
      { ...destination, method, headers: sent, payload: await payloadOf(call) },
      settings,
    );
    const { request, response } = exchange;

    // After a redirect it is the last request that was answered: a POST that became a GET expects 200.
    const expected = call.status ?? (checks ? usualStatus(request.method) : undefined);
    if (expected !== undefined) checkStatus(exchange, expected, settings.follow);

    const location = locationOf(response);
    const again = carried(forLoading(mergeHeaders(call.headers)), destination.url, location ?? request.url);
    const created = checks && call.keep !== undefined && response.status === 201 && location !== undefined;
    if (call.load ?? created) response.loaded = await load(exchange, again, settings);
    if (call.keep !== undefined) results.set(call.keep, new KeptResult(call.keep, response, again));
    return response;
  }

  async function load(exchange: Exchange, given: HeaderValues, settings: CallSettings): Promise<Received> {
    const location = locationOf(exchange.response);
    if (location !== undefined)
      return await send('GET', location, { ...settings, until: undefined, headers: given }, true);
    throw failure('CHAINRING_CLIENT_NO_LOCATION', 'The answer has no Location to load.', exchange, {
      remedy: 'Have the endpoint set `Location`, or leave out `load`.',
    });
  }

  function kept(name: string): KeptResult {
    const result = results.get(name);
    if (result !== undefined) return result;
    const names = results.size === 0 ? '' : ` Kept so far: ${[...results.keys()].join(', ')}.`;
    throw new ChainringError('CHAINRING_CLIENT_NOT_KEPT', `Nothing is kept as ${JSON.stringify(name)}.`, {
      remedy: `Pass that name as \`keep\` to a call first.${names}`,
    });
  }

  async function reload(name: string, call: Options = {}): Promise<Received> {
    checkOptions(call, 'a reload');
    const result = kept(name);
    const response = await send(
      'GET',
      result.url,
      { ...call, headers: mergeHeaders(result.headers, call.headers) },
      true,
    );
    result.latest = response;
    return response;
  }

  const verb =
    (method: string) =>
    (to: Target, call: Options = {}) =>
      send(method, to, call, true);
  const client: Record<keyof Client, unknown> = {
    get: verb('GET'),
    head: verb('HEAD'),
    post: verb('POST'),
    put: verb('PUT'),
    patch: verb('PATCH'),
    delete: verb('DELETE'),
    call: async (to: Handle, call: Options = {}) => await send(methodOf(app, to), to, call, true),
    request: (method: string, to: Target, call: Options = {}) => send(method.toUpperCase(), to, call, false),
    kept,
    reload,
    headers,
    cookies,
    close: () => browser.close(),
  };
  return client as Client;
}

function isAddress(value: unknown): value is string | URL {
  return typeof value === 'string' || value instanceof URL;
}

function browserFor(appOrUrl: App | string | URL, options: ClientOptions): Browser {
  const remote = isAddress(appOrUrl);
  if (!remote && typeof (appOrUrl as Partial<App> | undefined)?.observe !== 'function') {
    throw badOption(
      `\`createClient\` got a value of type ${typeof appOrUrl} that is neither an app nor a URL.`,
      'Pass what `createApp` returned, awaited if a function of yours makes it.',
    );
  }
  checkOptions(options, remote ? 'a client of a URL' : 'a client of an app');
  const home = remote ? httpUrl(appOrUrl) : homeOf(appOrUrl, options.origin ?? 'http://localhost');
  const transport = remote
    ? networkTransport(options.ca)
    : new AppTransport(appOrUrl, options.socket ?? false, options.address);
  return new Browser(new Site(home, options.otherOrigins ?? []), transport, new Cookies(home));
}

function homeOf(app: App, origin: string): URL {
  const url = httpUrl(origin);
  if (url.href === `${url.origin}/`) return new URL(url.origin + app.basePath);
  throw badOption(
    `\`origin\` is ${url.href}.`,
    "Give only a scheme, host and port. A path is the app's `basePath`.",
  );
}
