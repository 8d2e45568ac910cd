import { compiled } from '../schema/compile.js';
import { copyData, isPlainObject } from '../schema/plain-data.js';
import type { Schema } from '../schema/schema.js';
import type { Parsers } from './body/parsers.js';
import type { HttpRequest, FormValidation } from './http-request.js';
import type { RequestInput } from './input.js';

/** `c.req.validate`. A body that cannot be read at all still rejects, since there is no form to show again. */
export async function validateForm(
  req: HttpRequest,
  from: RequestInput,
  schema: Schema,
  { in: place = 'body', parsers }: { readonly in?: 'body' | 'query'; readonly parsers?: Parsers | undefined },
): Promise<FormValidation> {
  const validator = compiled(schema);
  const sent = place === 'query' ? req.query : await req.data({ parsers });
  const coerce = place === 'query' || from.body.isForm;
  const validation = await validator.input(copyData(sent), { in: place, coerce });

  const input = Object.create(null) as Record<string, string>;
  for (const [name, value] of Object.entries(isPlainObject(sent) ? sent : {})) {
    const first: unknown = Array.isArray(value) ? value[0] : value;
    if (['string', 'number', 'boolean'].includes(typeof first)) input[name] = String(first);
  }
  const errors = Object.create(null) as Record<string, string>;
  for (const { field, message } of validation.fields ?? []) {
    errors[field] ??= message;
    errors[field.replace(/\.\d+$/, '')] ??= message;
  }
  return { ...validation, input, errors };
}
