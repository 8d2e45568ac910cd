// Uses the package while any import of Kysely fails, and must then end by itself.
import { register } from 'node:module';

const hook = `export function resolve(name, context, next) {
  if (name === 'kysely') throw new Error('Kysely was asked for');
  return next(name, context);
}`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);

const { memoryStore, sqlStore } = await import('@chainring/session');
memoryStore().create('k', new Map([['a', '1']]), 600_000);
console.log('stored');

// This shows that the hook works.
await sqlStore({ withoutPlugins() {} })
  .read('k')
  .catch((error) => console.log(error.message));
