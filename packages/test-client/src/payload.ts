import { inspect } from 'node:util';
import { badOption } from './options.js';
import type { CallOptions, Form, Query } from './types.js';

/** A request's body, ready to send. */
export interface Payload {
  readonly content: Uint8Array | AsyncIterable<string | Uint8Array>;
  readonly type: string | undefined;
  /** What a report prints for it. */
  readonly shown: unknown;
}

type Entry = [name: string, value: string | Blob];

const KINDS = ['json', 'form', 'multipart', 'body'] as const;

export async function payloadOf(options: CallOptions): Promise<Payload | undefined> {
  const given = KINDS.filter((kind) => options[kind] !== undefined);
  if (given.length > 1) throw badOption(`A call has both \`${given.join('` and `')}\`.`, 'Give one body.');
  const { json, form, multipart, body } = options;
  if (json !== undefined) return jsonPayload(json);
  if (body !== undefined) return rawPayload(body);
  if (form !== undefined) return formPayload(entriesOf(form), false);
  return multipart === undefined ? undefined : formPayload(entriesOf(multipart), true);
}

export function queryString(query: Query): string {
  const entries = entriesOf(query);
  if (allText(entries)) return new URLSearchParams(entries).toString();
  throw badOption('A query cannot hold a file.', 'Send it in `form`.');
}

function jsonPayload(json: unknown): Payload {
  try {
    const text = JSON.stringify(json);
    return { content: Buffer.from(text), type: 'application/json', shown: JSON.parse(text) };
  } catch {
    throw badOption(
      `\`json\` is ${inspect(json)}.`,
      'Give a value that JSON can hold: no function, bigint or cycle.',
    );
  }
}

async function rawPayload(body: NonNullable<CallOptions['body']>): Promise<Payload> {
  const bytes = (content: Uint8Array, type?: string): Payload => ({
    content,
    type,
    shown: `(${content.length} bytes)`,
  });
  if (typeof body === 'string') return bytes(Buffer.from(body), 'text/plain; charset=utf-8');
  if (body instanceof Uint8Array) return bytes(body);
  if (body instanceof Blob) return bytes(Buffer.from(await body.arrayBuffer()), body.type || undefined);
  if (Symbol.asyncIterator in Object(body)) return { content: body, type: undefined, shown: '(a stream)' };
  throw badOption('`body` is not text, bytes, a Blob or a stream.', 'Send data as `json` or `form`.');
}

async function formPayload(entries: Entry[], multipart: boolean): Promise<Payload> {
  const shown = entries.map(([name, value]) => ({
    [name]: typeof value === 'string' ? value : `(a file of ${value.size} bytes)`,
  }));
  if (!multipart && allText(entries)) {
    const content = Buffer.from(new URLSearchParams(entries).toString());
    return { content, type: 'application/x-www-form-urlencoded', shown };
  }
  const data = new FormData();
  for (const [name, value] of entries) data.append(name, value);
  const encoded = new Response(data);
  return {
    type: encoded.headers.get('content-type')!,
    content: Buffer.from(await encoded.arrayBuffer()),
    shown,
  };
}

function allText(entries: Entry[]): entries is [string, string][] {
  return entries.every(([, value]) => typeof value === 'string');
}

function entriesOf(fields: Form): Entry[] {
  if (typeof fields !== 'object' || fields === null) {
    throw badOption(
      `A form or query is ${fields === null ? 'null' : `a ${typeof fields}`}.`,
      'Give an object of fields.',
    );
  }
  const pairs: [string, unknown][] =
    Symbol.iterator in fields ? [...(fields as FormData)] : Object.entries(fields);
  return pairs.flatMap(([name, values]) =>
    [values].flat().flatMap((value): Entry[] => {
      if (value === undefined || value === null) return [];
      if (value instanceof Blob) return [[name, value]];
      if (value instanceof Date) return [[name, value.toISOString()]];
      if (typeof value !== 'object' && typeof value !== 'function') return [[name, String(value)]];
      throw badOption(
        `The field ${JSON.stringify(name)} holds an object, which a form or a query cannot carry.`,
        'Give text, a number, a `File` or a list of them, or send `json`.',
      );
    }),
  );
}
