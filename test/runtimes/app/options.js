// Listens with the options in OPTIONS, and prints the URL or the code of the refusal.
import { controller, createApp } from 'chainring';

const root = controller('Root');
root.get('index', () => ({ pid: process.pid }));
root.post('index', async (c) => ({ data: await c.req.data() }));

createApp({ controllers: [root], logger: false })
  .listen({ port: 0, tables: false, ...JSON.parse(process.env.OPTIONS) })
  .then(
    ({ url }) => console.log(`Serving ${url}`),
    (error) => console.log(`Serving nothing: ${error.code ?? error.stack}`),
  );
