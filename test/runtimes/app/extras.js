// The parts that not every runtime can have. Each is tried at start-up, and a refusal is kept by its code.
import { join } from 'node:path';
import { controller, createApp, file, findControllers, mount, staticFiles } from 'chainring';
import { openDatabase } from 'chainring/rest/database';

const migrations = [
  ({ serial }) => `create table books (id ${serial}, title text not null); create table notes (text text)`,
];

export async function tryExtras({ FOLDER, DATABASE_URL }) {
  const extras = { controllers: [], plugins: [], refused: {} };
  const attempt = async (name, work) => {
    try {
      return await work();
    } catch (error) {
      extras.refused[name] = error.code ?? error.stack;
    }
  };
  const empty = (options) => createApp({ controllers: [controller('Root')], logger: false, ...options });

  await attempt('staticFiles', () => {
    const root = join(FOLDER, 'public');
    extras.plugins.push(staticFiles({ root, prefix: '/public' }));
    const files = controller('Download');
    files.get('note', { pathPart: 'download/note' }, () => file('note.txt', { root, download: true }));
    extras.controllers.push(files);
  });
  await attempt('findControllers', async () => {
    extras.controllers.push(...(await findControllers(join(FOLDER, 'controllers'))));
  });
  await attempt('nodeHandler', () => {
    const plugin = mount('/node', async (req, res) => {
      const body = Buffer.concat(await req.toArray());
      res.setHeader('x-from', 'node').end(`${req.url} ${body}`);
    });
    empty({ plugins: [plugin] });
    extras.plugins.push(plugin);
  });
  await attempt('transport', () => {
    empty({ logger: { transport: { target: 'pino/file', options: { destination: 2 } } } });
  });
  await attempt('listen', async () => {
    const app = empty();
    await app.listen({ port: 0, tables: false, signals: false });
    await app.close();
  });
  const sqlite = await attempt('sqlite', () => openDatabase(':memory:', { migrations }));
  const postgres =
    DATABASE_URL && (await attempt('postgres', () => openDatabase(DATABASE_URL, { migrations })));
  if (postgres) await sqlite?.db.destroy();
  return { ...extras, database: postgres || sqlite };
}
