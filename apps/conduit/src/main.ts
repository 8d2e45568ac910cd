import { conduit } from './app.js';

const { DATABASE_URL, HOST, PORT } = process.env;
const app = await conduit(DATABASE_URL || new URL('../conduit.sqlite', import.meta.url).href);
await app.listen({ host: HOST || '127.0.0.1', port: Number(PORT || 3000) });
