import type { Schema } from '@chainring/core';
import { schemaOf } from '../data/column-types.js';
import type { Row } from '../data/database.js';
import { objectSchema } from '../openapi/schemas.js';
import { writeOnlyFields } from '../openapi/write-only.js';
import { answersAsRest } from '../wire/controller.js';
import { keySchema } from './key.js';
import type { AnyContext, AnyEndpoint, RoleSettings } from './settings.js';

const namesChecked = new WeakSet<RoleSettings>();

/** Warns of the names in `columns` that the first row of a role lacks. The compiler finds these only in TypeScript. */
function warnOfUnknownColumns(settings: RoleSettings, c: AnyContext, row: Row): void {
  namesChecked.add(settings);
  const { role, table } = settings;
  const known = Object.keys(row).filter((name) => row[name] !== undefined);
  const details = { code: 'CHAINRING_REST_UNKNOWN_COLUMN', remedy: `Name one of ${known.join(', ')}.` };
  for (const name of table.columns.keys()) {
    if (!known.includes(name))
      c.log.warn(
        details,
        '%s of %s has "%s" in `columns`, and the table has no such column.',
        role,
        table.name,
        name,
      );
  }
}

/** All that is ever sent of a row. */
export function entityOf(settings: RoleSettings, c: AnyContext, row: Row): unknown {
  const { config, table } = settings;
  if (!namesChecked.has(settings)) warnOfUnknownColumns(settings, c, row);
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

export function idSchema(settings: RoleSettings): Schema {
  return objectSchema({ id: keySchema(settings) });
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
