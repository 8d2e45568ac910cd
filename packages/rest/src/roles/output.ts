import type { Schema } from '@chainring/core';
import { schemaOf } from '../data/column-types.js';
import type { Row } from '../data/database.js';
import { objectSchema } from '../openapi/schemas.js';
import { writeOnlyFields } from '../openapi/write-only.js';
import { answersAsRest } from '../wire/controller.js';
import type { AnyContext, AnyEndpoint, RoleSettings } from './settings.js';

/** All that is ever sent of a row. */
export function entityOf({ config, table }: RoleSettings, c: AnyContext, row: Row): unknown {
  if (config.buildRow !== undefined) return config.buildRow(row, c);
  const entity: Row = {};
  for (const name of table.columns.keys()) entity[name] = row[name];
  return entity;
}

export function entitySchema({ config, table }: RoleSettings): Schema {
  if (config.rowSchema !== undefined) return config.rowSchema;
  if (config.buildRow !== undefined) return { type: 'object', additionalProperties: true };
  return objectSchema(
    Object.fromEntries([...table.columns].map(([name, column]) => [name, schemaOf(column)])),
  );
}

const checked = new WeakSet<RoleSettings>();

/** Warns, once for a role, of a field that is marked write-only and that `entityOf` sends all the same. */
export function warnOfWriteOnly(endpoint: AnyEndpoint, settings: RoleSettings): void {
  if (checked.has(settings)) return;
  checked.add(settings);
  const { role, table, config } = settings;
  const marked = (schema: Schema | undefined): string[] => (schema ? writeOnlyFields(schema) : []);
  const columns = config.buildRow ? [] : [config.body, config.putBody, config.patchBody].flatMap(marked);
  for (const name of new Set([
    ...columns.filter((one) => table.columns.has(one)),
    ...marked(config.rowSchema),
  ])) {
    endpoint.onStart((_action, _app, warn) =>
      warn({
        code: 'CHAINRING_REST_WRITE_ONLY_SENT',
        message: `${role} of ${table.name} does not drop "${name}" from its rows, although a schema marks it \`writeOnly\`.`,
        remedy: 'Leave it out of `columns`, or of `buildRow` and `rowSchema`. `body` can still write it.',
      }),
    );
  }
}

export function idSchema({ table }: RoleSettings): Schema {
  return objectSchema({ id: schemaOf(table.key) });
}

/** Without the REST controller's `end`, an endpoint's errors would be in another format. */
export function requireRestController(endpoint: AnyEndpoint, settings: RoleSettings): void {
  endpoint.onStart((action) => {
    if (answersAsRest(action)) return;
    settings.lacks(
      `a REST controller, which ${action.controller.name} is not`,
      'Make it with `restController`, or declare the resource on one that is chained to this parent.',
    );
  });
}
