import { describe, type Notes } from '../openapi/notes.js';
import { refuseFields, type Faults } from '../wire/errors.js';
import { servedMethod } from './access.js';
import { perApp, type AnyContext, type AnyEndpoint, type RoleSettings } from './settings.js';

/** One role's share of a list's query string. */
export interface QueryReader {
  readonly parameters: NonNullable<Notes['parameters']>;
  /** Notes its bad fields and goes on, so that one answer names those of every role. */
  read(c: AnyContext, faults: Faults): void;
}

const readersOf = new WeakMap<AnyEndpoint, QueryReader[]>();

export function readQuery(c: AnyContext, readers: readonly QueryReader[]): void {
  const faults: Faults = new Map();
  for (const reader of readers) reader.read(c, faults);
  if (faults.size > 0) throw refuseFields(faults, 400, faults.message);
}

/** Has an endpoint read its query before it answers a GET. */
export function onQuery(endpoint: AnyEndpoint, settings: RoleSettings, reader: QueryReader): void {
  const actionOf = perApp(endpoint, (action) => {
    if (action.kind !== 'endpoint' || action.methods?.includes('GET') === false) {
      settings.lacks(`an endpoint for GET, which ${action} is not`, 'Pass the endpoint that lists the rows.');
    }
    describe(action, 'GET', { parameters: reader.parameters, errors: [400] });
    return action;
  });
  const known = readersOf.get(endpoint);
  if (known !== undefined) return void known.push(reader);
  const readers = [reader];
  readersOf.set(endpoint, readers);
  endpoint.before((c) => {
    if ((servedMethod(actionOf(c as AnyContext), c as AnyContext) ?? 'GET') === 'GET')
      readQuery(c as AnyContext, readers);
  });
}
