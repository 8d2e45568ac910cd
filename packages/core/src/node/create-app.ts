import { buildApp } from '../app/app.js';
import type { AppOptions } from '../app/options.js';
import type { Platform } from '../app/platform.js';
import { runtime } from '../runtime/runtime.js';
import { prepareWorkerd } from '../runtime/workerd.js';
import type { App } from '../types/app.js';
import { callNode } from './call-node.js';
import { hostedExchange } from './exchanges/exchange-for.js';
import { DiskFiles } from './files/disk-files.js';
import { WholeFiles } from './files/whole-files.js';
import { Lifecycle } from './server/lifecycle.js';
import { batchedStdout } from './stdout.js';

const NODE: Platform = {
  tempFiles: (folder) => (runtime === 'workerd' ? new WholeFiles() : new DiskFiles(folder)),
  logDestination: batchedStdout,
  hostedExchange,
  callNode,
  lifecycle: (app) => new Lifecycle(app),
};

/** Builds an app from controllers. Any set-up mistake throws here, with its `file:line` and a remedy. */
export function createApp(options: AppOptions): App {
  prepareWorkerd();
  return buildApp(options, NODE);
}
