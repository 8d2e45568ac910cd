// The process that serves the app for `chainring dev`, with debugging and the inspector.
import { Session } from 'node:inspector';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { App, ListenOptions } from '@chainring/core';
import { failureOf } from '../command/outcome.js';
import { inspector } from '../inspector/inspector.js';
import { receiveJob, report } from '../load/app-process.js';
import { findApp, ON_LISTEN } from '../load/find-app.js';
import { routesOf } from '../routes/routes.js';
import { readable } from './log.js';
import type { DevJob, DevReport } from './reports.js';

const job = await receiveJob<DevJob>();
const listening = new Set<App>();
let unasked: { readonly app: App; readonly started: Promise<{ url: string }> } | undefined;

findApp(job.entries, {
  onCreate(options) {
    const others = (options.plugins ?? []).filter((plugin) => plugin?.name !== 'inspector');
    const logger = job.output.json ? options.logger : readable(options.logger, job.output);
    return { ...options, logger, debug: true, plugins: [inspector(), ...others] };
  },
  // An app that was slow to call `listen` is being served already.
  onListen: (app, options) => (app === unasked?.app ? unasked.started : listen(app, options)),
  prefersListener: true,
})
  .then(({ app }) => {
    if (listening.has(app)) return;
    unasked = { app, started: listen(app, { port: Number(process.env['PORT'] || 3000) }) };
  })
  .catch(fail);

async function listen(app: App, given: ListenOptions = {}): Promise<{ url: string }> {
  const isFirst = listening.size === 0;
  listening.add(app);
  const wanted = isFirst ? (job.port ?? given.port) : given.port;
  const port = isFirst && wanted === 0 ? (job.lastPort ?? 0) : wanted;
  // One process, since the inspector lists the requests of its own; and debugging is not for the network.
  const options = { ...given, path: undefined, port, host: job.host, tables: false, workers: 1 };
  const { url } = await reallyListen(app, options).catch(fail);
  if (isFirst) {
    const facts = { tables: app.tables(), routes: routesOf(app), problems: app.check() };
    await report<DevReport>({ kind: 'listening', url, ...facts, files: loadedFiles() });
  }
  return { url };
}

/** `listen` looks for the hook before its first `await`, so it need be away only for the call. */
function reallyListen(app: App, options: ListenOptions): Promise<{ url: string }> {
  const hook: unknown = Reflect.get(globalThis, ON_LISTEN);
  Reflect.deleteProperty(globalThis, ON_LISTEN);
  const started = app.listen(options);
  Reflect.set(globalThis, ON_LISTEN, hook);
  return started;
}

async function fail(thrown: unknown): Promise<never> {
  await report<DevReport>({ kind: 'failed', error: failureOf(thrown), files: loadedFiles() });
  process.exit(1);
}

/** V8 lists every script for a debugger that attaches, whether it was imported or required. */
function loadedFiles(): string[] {
  const urls: string[] = [];
  const session = new Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  const files = urls.map((url) => (url.startsWith('file:') ? fileURLToPath(url) : url));
  return files.filter((file) => isAbsolute(file) && !/[\\/]node_modules[\\/]/.test(file));
}
