import { createRequire } from 'node:module';

/** Loads a CommonJS dependency at its first use, so that an app that never needs it starts without it. */
export const load: (name: string) => unknown = createRequire(import.meta.url);
