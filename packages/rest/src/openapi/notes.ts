import type { ActionInfo, Schema } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';

/** A successful answer. With a `listKey`, `schema` is that of one row of a page. */
export interface AnswerNote {
  readonly status: number;
  readonly schema?: Schema;
  /** The table or view whose row `schema` is, which gives the schema its name. */
  readonly table?: string;
  readonly listKey?: string;
  readonly headers?: readonly string[];
}

/** What a role knows of an action beyond its attributes. */
export interface Notes {
  /** In the query, unless they say otherwise. */
  readonly parameters?: readonly {
    readonly name: string;
    readonly in?: string;
    readonly schema: JsonSchema;
  }[];
  /** The types of its own captures, where it checks them itself. */
  readonly captures?: readonly JsonSchema[];
  readonly answers?: readonly AnswerNote[];
  readonly errors?: readonly number[];
}

/** What holds for a GET whose answer has an `ETag`. */
const CONDITIONAL: Notes = {
  parameters: [{ name: 'If-None-Match', in: 'header', schema: { type: 'string' } }],
  answers: [{ status: 304, headers: ['ETag'] }],
};

const notes = new WeakMap<ActionInfo, [method: string, notes: Notes][]>();

/** Adds to what OpenAPI says of one method of an action, or with `*` of all. */
export function describe(action: ActionInfo, method: string, added: Notes): void {
  const isTagged = method === 'GET' && added.answers?.some(({ headers }) => headers?.includes('ETag'));
  notes.set(action, [...(notes.get(action) ?? []), [method, added]]);
  if (isTagged) notes.get(action)!.push([method, CONDITIONAL]);
}

export function notesOf(action: ActionInfo, method: string): Notes[] {
  return (notes.get(action) ?? []).filter(([of]) => of === method || of === '*').map(([, found]) => found);
}
