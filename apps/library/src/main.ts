import cluster from 'node:cluster';
import { fileURLToPath } from 'node:url';
import { openLibrary } from './app.js';
import { addSampleData } from './data/sample-data.js';

const { PORT, HOST, DATABASE_URL, REDIS_URL, TRUST_PROXY, WORKERS, NODE_ENV } = process.env;

const { app, db } = await openLibrary({
  databaseUrl: DATABASE_URL || fileURLToPath(new URL('../library.sqlite', import.meta.url)),
  redisUrl: REDIS_URL,
  trustProxy: TRUST_PROXY ? TRUST_PROXY.split(/\s*,\s*/) : undefined,
});
const logins = await addSampleData(db, NODE_ENV === 'production' ? undefined : 'open-sesame');

try {
  const { url } = await app.listen({
    port: Number(PORT || 3000),
    host: HOST || '127.0.0.1',
    workers: WORKERS === 'auto' ? 'auto' : Number(WORKERS || 1),
  });
  if (cluster.isPrimary) console.log(`\nThe library is open at ${url}`);
} finally {
  // Also if the port is taken, for only their hashes are kept.
  if (logins.length > 0) console.log('\nSample data was added. These demo logins are printed only once:\n');
  for (const { branch, email, password } of logins) {
    console.log(`  ${`/${branch}/login`.padEnd(17)} email: ${email.padEnd(28)} password: ${password}`);
  }
}
