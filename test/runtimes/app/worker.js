import { buildApp } from './app.js';
import { tryExtras } from './extras.js';

export default { fetch: buildApp(await tryExtras(process.env)).fetch };
