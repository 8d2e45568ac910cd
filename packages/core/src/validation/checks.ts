import { ChainringError, type Problem } from '@chainring/dispatcher';
import { parsersOf } from '../body/parsers.js';
import type { ActionContext } from '../dispatch/context.js';
import type { AppAction } from '../graph/app-action.js';
import { checkConsumes } from '../request/conditions.js';
import { HttpError, type FieldError } from '../response/http-error.js';
import { compiled } from './compile.js';
import { copyData } from './plain-data.js';
import type { Compiled, Source, Validation } from './schema.js';
import { uncheckedRules, unknownFields, warnOnce } from './unchecked.js';

/** An action's schemas, compiled. */
export interface Checks {
  /** Sets `c.body` and `c.query`, or calls `c.refuse`. It makes a promise only if it has to wait. */
  readonly input?: ((c: ActionContext) => void | Promise<void>) | undefined;
  /** Gives a copy of the result with only the declared fields, or throws. */
  readonly output?: ((result: unknown) => unknown) | undefined;
}

const QUERY: Source = { in: 'query', coerce: true };
const FORM: Source = { in: 'body', coerce: true };
const DATA: Source = { in: 'body', coerce: false };
const PLAIN_JSON: Source = { in: 'body', coerce: false, isParsedJson: true };
const ABSENT: Validation = { ok: true, value: undefined };
const WRITES = ['POST', 'PUT', 'PATCH'];

/**
 * Sets `checks` on each of an app's actions that has a schema. A bad schema stops start-up. Gives a warning for each
 * schema that is not applied in full.
 */
export function compileChecks(actions: readonly AppAction[]): Problem[] {
  const problems: Problem[] = [];
  for (const action of actions) {
    const { attributes } = action;
    if (attributes.consumes !== undefined) checkConsumes(action);
    if (attributes.body === undefined && attributes.query === undefined && attributes.response === undefined)
      continue;
    const [body, query, response] = (['body', 'query', 'response'] as const).map((key) => {
      const schema = attributes[key];
      const owner = {
        name: `The \`${key}\` schema of ${action.privatePath}`,
        get source() {
          return action.source;
        },
      };
      if (schema === undefined) return undefined;
      const found = compiled(schema, owner);
      const hasUnchecked = found.unchecked.length > 0;
      if (hasUnchecked || (key === 'response' && !found.knowsFields)) {
        const name = `${owner.name} (${owner.source})`;
        const warning = hasUnchecked ? uncheckedRules(name, found) : unknownFields(name);
        warnOnce(warning);
        problems.push({ severity: 'warning', actions: [action.key], ...warning });
      }
      return found;
    });
    action.checks = {
      input: (body ?? query) && inputCheck(action, body, query),
      output: response && outputCheck(action, response),
    };
  }
  return problems;
}

function inputCheck(
  action: AppAction,
  body: Compiled | undefined,
  query: Compiled | undefined,
): Checks['input'] {
  const { methodMap } = action;
  const writes = WRITES.filter((method) => methodMap?.has(method) || methodMap?.has('DEFAULT'));

  const check = (c: ActionContext, fromBody: Validation | Promise<Validation>): void | Promise<void> => {
    const fromQuery = query === undefined ? ABSENT : query.input(copyData(c.req.query), QUERY);
    if (!(fromBody instanceof Promise || fromQuery instanceof Promise))
      return conclude(c, fromBody, fromQuery);
    return Promise.all([fromBody, fromQuery]).then((both) => conclude(c, ...both));
  };

  return (c) => {
    if (body === undefined || (methodMap !== undefined && !writes.includes(c.req.method)))
      return check(c, ABSENT);
    // One promise for the whole of reading, parsing and checking.
    return new Promise((resolve, reject) => {
      const sent = c.req.body;
      const parsers = parsersOf(action.kind === 'link' ? (c.action ?? action) : action);
      const source = sent.isForm ? FORM : sent.isPlainJson(parsers) ? PLAIN_JSON : DATA;
      sent.parse(parsers, (error, data) => {
        try {
          if (error instanceof HttpError) c.refuse(error);
          if (error !== undefined) throw error;
          resolve(check(c, body.input(data, source)));
        } catch (thrown) {
          reject(thrown as Error);
        }
      });
    });
  };
}

function conclude(c: ActionContext, body: Validation, query: Validation): void {
  if (!body.ok || !query.ok) {
    const fields = [...(query.fields ?? []), ...(body.fields ?? [])];
    c.refuse(
      new HttpError(400, `The request is not valid: ${summary(fields)}.`, {
        code: 'CHAINRING_INVALID',
        fields,
      }),
    );
  }
  c.body = body.value;
  c.query = query.value;
}

/** Only names: a library's message may quote the value, and this one may be logged. */
function summary(fields: readonly FieldError[]): string {
  const reasons = new Map(fields.map((one) => [one.field.slice(0, 80) || `the ${one.in}`, one.reason]));
  const listed = [...reasons].slice(0, 10).map(([field, reason]) => `${field} is ${reason}`);
  return listed.join(', ') + (reasons.size > listed.length ? ', and more' : '');
}

function outputCheck(action: AppAction, schema: Compiled): Checks['output'] {
  const badResult = (problem: string, remedy: string): ChainringError =>
    new ChainringError('CHAINRING_BAD_RESULT', `The result of ${action.privatePath} ${problem}.`, {
      source: action.source,
      remedy,
    });
  return (result) => {
    const validation = schema.output(result);
    if (validation instanceof Promise) {
      validation.catch(() => {});
      throw badResult('has a `response` schema that is asynchronous', 'Do that work in the handler.');
    }
    if (validation.ok) return validation.value;
    const faults = validation.fields.slice(0, 10).map(({ field, message }) => `${field || 'it'} ${message}`);
    throw badResult(
      `does not fit its \`response\` schema: ${faults.join('; ')}`,
      'Mend the handler or the schema.',
    );
  };
}
