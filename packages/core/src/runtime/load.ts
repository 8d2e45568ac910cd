import { createRequire } from 'node:module';

/** Loads a CommonJS dependency at its first use, so that an app that never needs it starts without it. */
export const load: (name: string) => unknown = createRequire(import.meta.url);

function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load(name) as Module);
}

export const cookie: () => typeof import('cookie') = lazy('cookie');
/** An `import` would also load all of Web Crypto. */
export const crypto: () => typeof import('node:crypto') = lazy('node:crypto');
