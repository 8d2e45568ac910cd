// Serves the bundle that the argument names on workerd, and prints its URL.
import { dirname } from 'node:path';
import { Miniflare } from 'miniflare';

const [, , scriptPath] = process.argv;
const { COMPATIBILITY_DATE, FOLDER, DATABASE_URL = '' } = process.env;
const miniflare = new Miniflare({
  modules: [{ type: 'ESModule', path: scriptPath }],
  modulesRoot: dirname(scriptPath),
  compatibilityDate: COMPATIBILITY_DATE,
  compatibilityFlags: ['nodejs_compat', 'enable_request_signal'],
  bindings: { GREETING: 'Hello from a binding', FOLDER, DATABASE_URL },
  host: '127.0.0.1',
  port: 0,
  // Otherwise it downloads sample values for `request.cf`.
  cf: false,
  telemetry: { enabled: false },
});
console.log(`Serving ${(await miniflare.ready).origin}`);
