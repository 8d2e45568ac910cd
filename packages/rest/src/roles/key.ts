// What the roles make of a table's key: its captures, its schema, and whether a client gives it.
import { schemaOf, type JsonSchema } from '../data/column-types.js';
import { objectSchema, propertiesOf, toJsonSchema } from '../openapi/schemas.js';
import type { RoleSettings } from './settings.js';

/** The name of the capture for each column of the key. */
export function captureNames(settings: RoleSettings): readonly string[] {
  const { names } = settings.table.primary;
  const { objectKey, capture } = settings.config;
  const usual = names.length > 1 ? names : objectKey === undefined ? 'id' : `${objectKey}Id`;
  const captures = [capture ?? usual].flat();
  if (new Set(captures).size === names.length && captures.length === names.length) return captures;
  return settings.refuse(
    'has a `capture` that does not fit its key',
    'Give one name for each column of `key`.',
  );
}

export function keySchema({ table }: RoleSettings): JsonSchema {
  const { columns } = table.primary;
  if (columns.length === 1) return schemaOf(columns[0]!);
  return objectSchema(Object.fromEntries(columns.map((column) => [column.name, schemaOf(column)])));
}

/** Whether the config says that clients give the key. A database makes up no key of several columns. */
export function hasClientKey({ config, table }: RoleSettings): boolean {
  return config.keyFrom === 'client' || table.primary.names.length > 1;
}

/** Whether a POST writes the key that it sends. It also does where `body` requires a text key that no hook makes. */
export function postsKey(settings: RoleSettings): boolean {
  const { config, table } = settings;
  const fields = propertiesOf(toJsonSchema(config.body!, 'input'));
  if (config.keyFrom === 'client' && !config.create && !table.primary.names.some((name) => fields?.has(name)))
    settings.refuse("has `keyFrom: 'client'`, and no key in `body`", `Add "${table.key.name}" to \`body\`.`);
  if (hasClientKey(settings)) return true;
  const { name, type } = table.key;
  return !config.create && (type === 'Str' || type === 'Slug') && fields?.get(name)?.required === true;
}
