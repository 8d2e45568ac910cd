import { fieldsOf } from '../openapi/schemas.js';
import type { AnyEndpoint, RoleSettings } from './settings.js';

const checked = new WeakSet<RoleSettings>();

/** Warns, once for a role, of a name in `references` that no schema has: the field that was meant goes unchecked. */
export function warnOfUnusedReferences(endpoint: AnyEndpoint, settings: RoleSettings): void {
  if (checked.has(settings)) return;
  checked.add(settings);
  const { references, body, putBody, patchBody } = settings.config;
  const fields = [body, putBody, patchBody].flatMap((schema) => (schema && fieldsOf(schema)) ?? []);
  for (const name of Object.keys(references ?? {}).filter((one) => !fields.includes(one))) {
    endpoint.onStart((_action, _app, warn) =>
      warn({
        code: 'CHAINRING_REST_UNUSED_REFERENCE',
        message: `${settings.role} of ${settings.table.name} has "${name}" in \`references\`, and no such field in its schemas.`,
        remedy: `Name the field that the client sends: one of ${[...new Set(fields)].join(', ')}.`,
      }),
    );
  }
}
