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

/** `isColumn` names more that a client may mean as a filter, beside the readers' parameters. */
export function readQuery(
  c: AnyContext,
  readers: readonly QueryReader[],
  isColumn: (name: string) => boolean,
): void {
  const faults: Faults = new Map();
  for (const reader of readers) reader.read(c, faults);
  const isParameter = (name: string): boolean =>
    readers.some(({ parameters }) => parameters.some((parameter) => parameter.name === name));
  for (const key of Object.keys(c.req.query)) {
    // Passed over, `id[]=1` or `id[gt]=1` would answer with every row.
    const name = key.slice(0, Math.max(0, key.indexOf('[')));
    if (name === '' || isParameter(key) || isColumn(key) || !(isParameter(name) || isColumn(name))) continue;
    faults.set(key, 'invalid');
    faults.message ??= 'names with brackets are not read here: write id=1, or id:in=1,2 for several values';
  }
  if (faults.size > 0) throw refuseFields(faults, 400, faults.message);
}

/** The columns that a client may mean as filters. An endpoint's own schema may well take a list by such a name. */
export function columnsMeant(
  action: AnyContext['action'],
  { table }: RoleSettings,
): (name: string) => boolean {
  return (name) => action.attributes.query === undefined && table.columns.has(name);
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
    const action = actionOf(c as AnyContext);
    if ((servedMethod(action, c as AnyContext) ?? 'GET') !== 'GET') return;
    readQuery(c as AnyContext, readers, columnsMeant(action, settings));
  });
}
