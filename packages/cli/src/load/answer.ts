// The process that loads an app, without its server, to answer one question about it.
import { basename } from 'node:path';
import type { App } from '@chainring/core';
import { ChainringError } from '@chainring/dispatcher';
import { asJson, failed, type Outcome } from '../command/outcome.js';
import { packagesAbove } from '../command/packages.js';
import { counted } from '../command/terminal.js';
import { receiveJob, report } from './app-process.js';
import { findApp } from './find-app.js';
import type { Job } from './questions.js';

const { entries, question, output } = await receiveJob<Job>();
const json = output.json || (question.command === 'routes' && question.format === 'json');
const fail = (thrown: unknown): void => void report(failed(thrown, json));

let loaded = false;
// Once the app is there, a pool that cannot connect changes no answer.
process.on('uncaughtException', (cause) => {
  if (loaded) return;
  fail(new ChainringError('CHAINRING_APP_NOT_LOADED', 'The app failed while it was loading.', { cause }));
});

load().then(report, fail);

async function load(): Promise<Outcome> {
  const { app, options } = await findApp(entries, {
    onCreate: (given) => ({ ...given, allowGraphErrors: true, logger: false }),
    // What follows `listen` expects a server, so it is not run; but an export exists only once its module has.
    onListen: () =>
      entries.exportName === undefined
        ? new Promise(() => {})
        : Promise.resolve({ url: 'http://127.0.0.1:0' }),
    prefersListener: false,
  });
  loaded = true;
  await report('loaded');
  const outcome = await answer(app);
  const errors = app.check().filter(({ severity }) => severity === 'error').length;
  if (errors === 0 || question.command === 'check' || options?.allowGraphErrors) return outcome;
  const stderr = `The graph has ${counted(errors, 'error')}, so the app will not start. Run \`chainring check\`.`;
  return { ...outcome, status: 1, stderr };
}

async function answer(app: App): Promise<Outcome> {
  switch (question.command) {
    case 'routes':
      return (await import('../routes/print.js')).printRoutes(app, question, output);
    case 'explain':
      return (await import('../explain/print.js')).printExplanation(app, question.request, output);
    case 'check':
      return (await import('../check/check.js')).check(app, question, output);
    case 'openapi': {
      const { openApi } = await import('@chainring/rest');
      const manifest = packagesAbove(entries.root).next().value?.manifest;
      const title = question.title ?? String(manifest?.['name'] ?? basename(entries.root));
      const version = question.apiVersion ?? String(manifest?.['version'] ?? '0.0.0');
      const servers = (question.server ?? (app.basePath ? [app.basePath] : undefined))?.map((url) => ({
        url,
      }));
      return { status: 0, stdout: asJson(openApi(app, { title, version, servers })) };
    }
  }
}
