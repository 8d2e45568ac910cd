import { createRequire } from 'node:module';
import { isBundled, libraries } from './libraries.cjs';
import { runtime } from './runtime.js';
import { prepareWorkerd } from './workerd.js';

const globals = globalThis as { require?: unknown };
const loaded = new Map<string, unknown>();

/**
 * Loads a dependency from the table in libraries.cjs at its first use, so that an app that never needs it starts
 * without it.
 *
 * In an ESM bundle, CommonJS code asks a global `require` for Node's own modules, and there is none. So one is
 * defined while the dependency loads.
 */
export function load(name: string): unknown {
  if (loaded.has(name)) return loaded.get(name);
  prepareWorkerd();
  const lends = isBundled && !('require' in globals);
  if (lends) globals.require = requireExternal;
  try {
    loaded.set(name, libraries[name]!());
  } finally {
    if (lends) delete globals.require;
  }
  return loaded.get(name);
}

/** Node's own modules, and the packages that were left out of the bundle. */
function requireExternal(id: string): unknown {
  const builtin = process.getBuiltinModule(id);
  if (builtin !== undefined) return builtin;
  // By its compatibility date, workerd may lack `worker_threads`, which pino loads but needs only for a transport.
  if (runtime === 'workerd' && id.endsWith('worker_threads')) return {};
  return createRequire(process.argv[1] || '/')(id);
}

function lazy<Module>(name: string): () => Module {
  let module: Module | undefined;
  return () => (module ??= load(name) as Module);
}

export const cookie: () => typeof import('cookie') = lazy('cookie');
/** An `import` would also load all of Web Crypto. */
export const crypto: () => typeof import('node:crypto') = lazy('node:crypto');
