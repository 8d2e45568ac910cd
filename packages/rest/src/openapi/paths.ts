import type { ActionInfo, App } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';
import { notesOf } from './notes.js';

type Vertex = App['dispatcher']['actions'][number];

export interface PathParameter {
  readonly name: string;
  readonly schema: JsonSchema;
}

/** A URL with `{}` in the place of each parameter. OpenAPI takes paths of one shape for the same path. */
export interface Template {
  readonly shape: string;
  readonly parameters: readonly PathParameter[];
}

const TEXT = { type: 'string' };

/** Escapes what a template or a URL would misread, and leaves what a segment may hold as it is. */
function literal(segment: string): string {
  return encodeURIComponent(segment).replace(/%(?:24|26|2B|2C|3A|3B|3D|40)/g, decodeURIComponent);
}

function ofChain(endpoint: Vertex): Template {
  const chain: Vertex[] = [];
  for (let vertex: Vertex | undefined = endpoint; vertex !== undefined; vertex = vertex.parent)
    chain.unshift(vertex);
  const taken = new Set(chain.flatMap(({ data }) => data.captureNames));
  const unnamed = (base: string): string => {
    let count = 1;
    while (taken.has(base + count)) count++;
    taken.add(base + count);
    return base + count;
  };
  const segments: string[] = [];
  const parameters: PathParameter[] = [];
  for (const { data, kind, literals, constraints } of chain) {
    segments.push(...literals.map(literal), ...constraints.map(() => '{}'));
    const checked = notesOf(data, '*').find((notes) => notes.captures)?.captures;
    for (const [index, { schema }] of constraints.entries()) {
      const name = data.captureNames[index] ?? unnamed(kind === 'link' ? 'capture' : 'arg');
      parameters.push({ name, schema: checked?.[index] ?? schema ?? TEXT });
    }
  }
  return { shape: `/${segments.join('/')}`, parameters };
}

function ofPattern(pattern: string): Template | undefined {
  const parameters: PathParameter[] = [];
  const shape = pattern.replace(
    /::|:(\w+)(?:\(((?:\\.|[^()\\])*)\))?/g,
    (_text, name?: string, regex?: string) => {
      if (name === undefined) return ':';
      parameters.push({ name, schema: regex === undefined ? TEXT : { ...TEXT, pattern: regex } });
      return '{}';
    },
  );
  return /[*?()]/.test(shape) ? undefined : { shape, parameters };
}

/** The template of each endpoint that a URL reaches, or `undefined` where OpenAPI has no way to write it. */
export function templatesOf(app: App): Map<ActionInfo, Template | undefined> {
  const templates = new Map<ActionInfo, Template | undefined>();
  for (const vertex of app.dispatcher.actions) {
    const { kind, attributes } = vertex.data;
    if (kind !== 'endpoint' || !vertex.attached) continue;
    if (attributes.pattern !== undefined) templates.set(vertex.data, ofPattern(attributes.pattern));
    else templates.set(vertex.data, attributes.regex === undefined ? ofChain(vertex) : undefined);
  }
  return templates;
}
