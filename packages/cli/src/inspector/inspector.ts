import { readFile } from 'node:fs/promises';
import type { App, Plugin, RequestContext } from '@chainring/core';
import { ChainringError } from '@chainring/dispatcher';
import { requestOf } from '../command/request.js';
import { explain } from '../explain/explain.js';
import { isFromElsewhere, isLocal } from './access.js';
import { Recent } from './recent.js';
import { treeOf } from './tree.js';

const OWN_PATH = /^\/_chainring(?:\/|$)/;
const ASSET = /^(?:page\.css|(?:page|dom|tree|explanation|requests)\.js)$/;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/**
 * A plugin that serves the chain inspector at `/_chainring`. It does nothing unless the app has `debug: true`,
 * and answers only clients on this machine that come through no proxy. `chainring dev` adds it by itself.
 */
export function inspector(): Plugin {
  // Only the apps that are debugging are in it: one plugin may be given to several.
  const histories = new WeakMap<App, Recent>();
  return {
    name: 'inspector',
    setup(app) {
      if (!app.debug) return;
      const recent = new Recent();
      histories.set(app, recent);
      app.observe((trace) => void (OWN_PATH.test(trace.req.path) || recent.add(trace)));
    },
    onRequest(c) {
      const { app, req } = c;
      const recent = histories.get(app);
      if (!recent || !OWN_PATH.test(req.path) || !['GET', 'HEAD'].includes(req.method)) return undefined;
      // To anyone else the path is one more that the app does not have.
      if (!isLocal(req) || isFromElsewhere(req)) return undefined;
      return answer(c, recent);
    },
  };
}

async function answer({ app, req }: RequestContext, recent: Recent): Promise<Response | undefined> {
  const name = req.path.replace(OWN_PATH, '');
  if (name === '') {
    // Its URLs are relative, since only the browser knows what prefix the app is under.
    const page = await readAsset('page.html');
    return respond(page.replaceAll('{{here}}', req.path.endsWith('/') ? '.' : '_chainring'), 'text/html');
  }
  if (ASSET.test(name))
    return respond(await readAsset(name), name.endsWith('.js') ? 'text/javascript' : 'text/css');
  if (name === 'graph') return json({ nodes: treeOf(app), problems: app.check() });
  if (name === 'requests') return respond(req.method === 'GET' ? recent.follow() : '', 'text/event-stream');
  if (name !== 'explain') return undefined;
  const { method = 'GET', url = '/' } = req.query;
  try {
    return json(explain(app, requestOf(String(method), String(url))));
  } catch (thrown) {
    if (!(thrown instanceof ChainringError)) throw thrown;
    return json({ summary: thrown.remedy }, 400);
  }
}

function readAsset(name: string): Promise<string> {
  return readFile(new URL(`assets/${name}`, import.meta.url), 'utf8');
}

function json(value: unknown, status = 200): Response {
  return respond(JSON.stringify(value), 'application/json', status);
}

/** A web `Response`, which any copy of Chainring sends as it is. */
function respond(body: string | ReadableStream, type: string, status = 200): Response {
  return new Response(body, { status, headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8` } });
}
