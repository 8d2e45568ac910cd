import { compileSchema, type Schema } from '@chainring/core';

/** Compiles a schema that a request will need, if this is workerd, which allows that only at start-up. */
export function compileAhead(schema: Schema): void {
  const { navigator } = globalThis as { navigator?: { userAgent?: string } };
  if (navigator?.userAgent === 'Cloudflare-Workers') compileSchema(schema);
}
