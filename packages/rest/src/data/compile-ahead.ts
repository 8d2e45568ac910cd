import { compileSchema, type Schema } from '@chainring/core';

/** Compiles a schema that a request will need, if this is workerd, which allows that only at start-up. */
export function compileAhead(schema: Schema): void {
  const { navigator } = globalThis as { navigator?: { userAgent?: string } };
  if (navigator?.userAgent !== 'Cloudflare-Workers') return;
  try {
    compileSchema(schema);
  } catch (thrown) {
    // It may need the app's vocabulary. `createApp` has that, and refuses an endpoint's schema that is bad.
    if ((thrown as { code?: unknown }).code !== 'CHAINRING_BAD_SCHEMA') throw thrown;
  }
}
