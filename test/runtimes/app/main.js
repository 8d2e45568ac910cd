// Serves the app in the way that SERVE names, and prints its URL. With no top-level await, it can become CommonJS.
import { buildApp } from './app.js';
import { tryExtras } from './extras.js';

const where = { port: 0, hostname: '127.0.0.1' };
const servers = {
  listen: async (app) => (await app.listen({ port: 0, tables: false })).url,
  bun: (app) => globalThis.Bun.serve({ ...where, fetch: app.fetch }).url.origin,
  deno: (app) => `http://127.0.0.1:${globalThis.Deno.serve(where, app.fetch).addr.port}`,
};

tryExtras(process.env)
  .then((extras) => servers[process.env.SERVE](buildApp(extras)))
  .then((url) => console.log(`Serving ${url}`));
