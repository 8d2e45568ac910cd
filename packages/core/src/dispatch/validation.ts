import { ChainringError } from '@chainring/dispatcher';
import type { Handler } from '../declare/handlers.js';
import type { AppAction } from '../graph/app-action.js';
import { HttpError, type FieldError } from '../http/http-error.js';
import { querySource, rootDefault } from '../request/validate.js';
import { copyData } from '../schema/plain-data.js';
import type { Source, Validation } from '../schema/schema.js';
import type { Context } from '../types/context.js';
import { frameOf } from './frame.js';

const DATA: Source = { in: 'body', coerce: false };
const PLAIN_JSON: Source = { in: 'body', coerce: false, isParsedJson: true };
const ABSENT: Validation = { ok: true, value: undefined };
const WRITES = ['POST', 'PUT', 'PATCH'];

/**
 * The stage that sets `c.body` and `c.query` or refuses, for an action with a schema for either. It makes a
 * promise only if it has to wait.
 */
export function inputCheck(action: AppAction): Handler | undefined {
  const { body, query } = action.schemas ?? {};
  if (body === undefined && query === undefined) return undefined;
  const { methodMap } = action;
  const writes = WRITES.filter((method) => methodMap?.has(method) || methodMap?.has('DEFAULT'));

  const check = (c: Context, fromBody: Validation | Promise<Validation>): void | Promise<void> => {
    const fromQuery =
      query === undefined
        ? ABSENT
        : query.input(copyData(c.req.query), querySource(frameOf(c).cycle.request.input));
    if (!(fromBody instanceof Promise || fromQuery instanceof Promise))
      return conclude(c, fromBody, fromQuery);
    return Promise.all([fromBody, fromQuery]).then((both) => conclude(c, ...both));
  };

  return (c) => {
    if (body === undefined || (methodMap !== undefined && !writes.includes(c.req.method)))
      return check(c, ABSENT);
    // One promise for the whole of reading, parsing and checking.
    return new Promise((resolve, reject) => {
      const { cycle } = frameOf(c);
      const sent = cycle.request.input.body;
      const { parsers } = action.kind === 'link' ? (cycle.endpoint ?? action) : action;
      const parsed = (error: Error | undefined, data: unknown, byDefault?: Validation): void => {
        try {
          if (byDefault !== undefined) return resolve(check(c, byDefault));
          if (error instanceof HttpError) c.fail(error.status, error);
          if (error !== undefined) throw error;
          const source = sent.isForm ? sent.formSource : sent.isPlainJson(parsers) ? PLAIN_JSON : DATA;
          resolve(check(c, body.input(data, source)));
        } catch (thrown) {
          reject(thrown as Error);
        }
      };
      sent.parse(parsers, (error, data) => {
        if (sent.isEmpty) void rootDefault(body).then((byDefault) => parsed(error, data, byDefault));
        else parsed(error, data);
      });
    });
  };
}

function conclude(c: Context, body: Validation, query: Validation): void {
  if (!body.ok || !query.ok) {
    const fields = [...(query.fields ?? []), ...(body.fields ?? [])];
    c.fail(
      400,
      new HttpError(400, `The request is not valid: ${summary(fields)}.`, {
        code: 'CHAINRING_INVALID',
        fields,
      }),
    );
  }
  const writable: { body: unknown; query: unknown } = c;
  writable.body = body.value;
  writable.query = query.value;
}

/** Only names: a library's message may quote the value, and this one may be logged. */
function summary(fields: readonly FieldError[]): string {
  const reasons = new Map(fields.map((one) => [one.field.slice(0, 80) || `the ${one.in}`, one.reason]));
  const listed = [...reasons].slice(0, 10).map(([field, reason]) => `${field} is ${reason}`);
  return listed.join(', ') + (reasons.size > listed.length ? ', and more' : '');
}

/** A copy of a result with only the fields that the action's `response` schema declares. It throws for a misfit. */
export function filterResult(action: AppAction, result: unknown): unknown {
  const schema = action.schemas?.response;
  if (schema === undefined) return result;
  const validation = schema.output(result);
  if (validation instanceof Promise) {
    validation.catch(() => {});
    throw badResult(action, 'has a `response` schema that is asynchronous', 'Do that work in the handler.');
  }
  if (validation.ok) return validation.value;
  const faults = validation.fields.slice(0, 10).map(({ field, message }) => `${field || 'it'} ${message}`);
  throw badResult(
    action,
    `does not fit its \`response\` schema: ${faults.join('; ')}`,
    'Mend the handler or the schema.',
  );
}

function badResult({ privatePath, source }: AppAction, problem: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_RESULT', `The result of ${privatePath} ${problem}.`, {
    source,
    remedy,
  });
}
