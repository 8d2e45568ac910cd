import libraries from './libraries.cjs';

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
  const lends = !('require' in globals);
  if (lends) globals.require = (id: string) => process.getBuiltinModule(id) ?? notFound(id);
  try {
    loaded.set(name, libraries[name]!());
  } finally {
    if (lends) delete globals.require;
  }
  return loaded.get(name);
}

function notFound(id: string): never {
  throw Object.assign(new Error(`Cannot find module '${id}'`), { code: 'MODULE_NOT_FOUND' });
}

function lazy<Module>(name: string): () => Module {
  let module: Module | undefined;
  return () => (module ??= load(name) as Module);
}

export const cookie: () => typeof import('cookie') = lazy('cookie');
/** An `import` would also load all of Web Crypto. */
export const crypto: () => typeof import('node:crypto') = lazy('node:crypto');
