import type { HttpError, RequestContext } from '@chainring/core';
import { violationOf } from '@chainring/rest/database';
import { BLANK, SHORT } from './input.js';

export const errors = (key: string, message: string): object => ({ errors: { [key]: [message] } });
export const missing = (c: RequestContext, key: string): never => c.fail(404, errors(key, 'not found'));

/** The database's constraints decide these, since a check before the write would lose a race. */
export function onViolation(error: unknown, c: RequestContext): never {
  const { kind, columns: [column = 'body'] = [] } = violationOf(error) ?? {};
  if (kind === 'unique') return c.fail(409, errors(column, 'has already been taken'));
  if (kind === 'foreignKey') return missing(c, 'article');
  throw error;
}

/** Words the framework's refusals as RealWorld does. */
export function onError({ status, code = '', message, fields = [] }: HttpError, c: RequestContext): object {
  if (status === 401) return errors('token', c.req.header('authorization') ? 'is invalid' : 'is missing');
  if (status !== 415 && !/_(INVALID|BAD_BODY|BAD_CHARSET)$/.test(code)) return errors('request', message);
  c.res.status = 422;
  const first: Record<string, string[]> = fields.length > 0 ? {} : { body: ['is invalid'] };
  for (const fault of fields) {
    const key = fault.field.split('.')[fault.in === 'body' ? 1 : 0] ?? 'body';
    first[key] ??= [[BLANK, SHORT].includes(fault.message) ? fault.message : 'is invalid'];
  }
  return { errors: first };
}
