const globals = globalThis as { Bun?: unknown; Deno?: unknown; navigator?: { userAgent?: string } };

/** What runs this code. `workerd` is the runtime of Cloudflare Workers. */
export const runtime: 'node' | 'bun' | 'deno' | 'workerd' =
  globals.Bun !== undefined
    ? 'bun'
    : globals.Deno !== undefined
      ? 'deno'
      : globals.navigator?.userAgent === 'Cloudflare-Workers'
        ? 'workerd'
        : 'node';
