import { Str, toConstraint, type Constraint } from '../constraints.js';
import { ChainringError } from '../errors.js';
import { segmentFault } from '../read-path.js';
import { printable, show } from '../text.js';
import type { Action, ActionSpec } from '../types.js';

/** A spec that has been checked, with its defaults filled in. */
export interface Declaration {
  readonly spec: ActionSpec;
  readonly kind: Action['kind'];
  /** The parent's absolute private path, `/` for the root. Only chained actions have one. */
  readonly parentName: string | undefined;
  readonly pathPart: string | undefined;
  readonly literals: readonly string[];
  readonly constraints: readonly Constraint<unknown>[];
  /** Whether the spec gave a count rather than constraints. Tables show the two differently. */
  readonly bareCount: boolean;
  readonly methods: readonly string[] | undefined;
}

const PRIVATE_PATH = /^(?:\/[^/]+)+$/;
const METHOD = /^[\w!#$%&'*+.^`|~-]+$/;
const MOST_CAPTURES = 4096;

/** Checks one spec by itself. */
export function declare(spec: ActionSpec): Declaration {
  checkFields(spec);
  const { name, chained, path, captureArgs } = spec;
  const label = spec.label ?? name;
  const pathPart =
    chained === undefined ? undefined : (spec.pathPart ?? label.slice(label.lastIndexOf('/') + 1));
  if (pathPart?.startsWith('/')) {
    const remedy = `Write ${show(pathPart.replace(/^\/+/, ''))}: a path part continues its parent's path.`;
    throw malformed(spec, `has the pathPart ${show(pathPart)}, which starts with "/"`, remedy);
  }

  let literals: string[] = [];
  if (pathPart !== undefined) literals = literalsOf(spec, pathPart);
  if (path !== undefined)
    literals = literalsOf(spec, path.startsWith('/') ? path : [...namespaceOf(spec), path].join('/'));
  const reachable = (chained ?? path ?? spec.regex) !== undefined;
  return {
    spec,
    kind: captureArgs !== undefined ? 'link' : reachable ? 'endpoint' : 'private',
    parentName: chained === undefined ? undefined : resolveParent(spec, chained),
    pathPart,
    literals: Object.freeze(literals),
    constraints: Object.freeze(constraintsOf(spec)),
    bareCount: !Array.isArray(captureArgs ?? spec.args),
    methods: methodsOf(spec),
  };
}

function checkFields(spec: ActionSpec): void {
  if (typeof spec !== 'object' || spec === null) {
    throw new ChainringError('CHAINRING_INVALID_ACTION', `An action must be an object, not ${show(spec)}.`, {
      remedy: "Give a spec such as { name: '/hello', chained: '/' }.",
    });
  }
  if (typeof spec.name !== 'string' || !PRIVATE_PATH.test(spec.name)) {
    throw new ChainringError(
      'CHAINRING_INVALID_ACTION',
      `The name ${show(spec.name)} is not a private path.`,
      {
        remedy: 'Start with "/", then give the namespace and the name, as in "/user/account".',
        source: spec.source,
      },
    );
  }
  for (const field of ['label', 'chained', 'pathPart', 'path'] as const) {
    if (spec[field] !== undefined && typeof spec[field] !== 'string') {
      throw malformed(spec, `has ${show(spec[field])} as its ${field}`, 'Give a string.');
    }
  }
  if (spec.regex !== undefined && !(spec.regex instanceof RegExp)) {
    throw malformed(spec, `has ${show(spec.regex)} as its regex`, 'Give a RegExp.');
  }
  const ways = (['chained', 'path', 'regex'] as const).filter((field) => spec[field] !== undefined);
  if (ways.length > 1) {
    throw malformed(spec, `has both ${ways[0]} and ${ways[1]}`, 'Keep one, or declare an action for each.');
  }
  if (spec.captureArgs !== undefined && spec.args !== undefined) {
    const remedy = 'Keep captureArgs to make it a link, or args to make it an endpoint.';
    throw malformed(spec, 'has both args and captureArgs', remedy);
  }
  if (spec.captureArgs !== undefined && spec.chained === undefined) {
    const remedy = "Give the link a parent, such as chained: '/', or use args to make it an endpoint.";
    throw malformed(spec, 'has captureArgs but is not chained', remedy);
  }
}

function namespaceOf({ name }: ActionSpec): string[] {
  return name.split('/').slice(1, -1);
}

function resolveParent(spec: ActionSpec, chained: string): string {
  if (PRIVATE_PATH.test(chained) && !chained.includes('/.')) return chained;
  if (chained === '') throw malformed(spec, 'is chained to ""', "Write chained: '/' for the root.");
  const parts = chained.startsWith('/') ? [] : namespaceOf(spec);
  for (const part of chained.split('/')) {
    if (part === '' || part === '.') continue;
    if (part !== '..') parts.push(part);
    else if (parts.pop() === undefined) {
      const fault = `is chained to ${show(chained)}, which is above the root namespace`;
      throw malformed(spec, fault, "Give the parent's absolute private path.");
    }
  }
  return `/${parts.join('/')}`;
}

function literalsOf(spec: ActionSpec, text: string): string[] {
  if (text === '') return [];
  const literals = text.split('/');
  while (literals.at(-1) === '') literals.pop();
  while (literals[0] === '') literals.shift();
  for (const literal of literals) {
    const fault = literal === '' ? 'is empty' : segmentFault(literal);
    if (fault)
      throw malformed(spec, `has a segment in ${show(text)} that ${fault}`, 'Take that segment out.');
  }
  return literals;
}

function constraintsOf(spec: ActionSpec): Constraint<unknown>[] {
  const field = spec.captureArgs === undefined ? 'args' : 'captureArgs';
  const arity: unknown = spec[field];
  if (arity === undefined || spec.args === 'any') return [];
  if (typeof arity === 'number' && Number.isInteger(arity) && arity >= 0 && arity <= MOST_CAPTURES) {
    return new Array<Constraint>(arity).fill(Str);
  }
  if (!Array.isArray(arity)) {
    const remedy = `Give a count from 0 to ${MOST_CAPTURES} or a list of constraints${field === 'args' ? ", or 'any'" : ''}.`;
    throw malformed(spec, `has ${show(arity)} as its ${field}`, remedy);
  }
  return Array.from(arity, (like: unknown) => {
    const found = toConstraint(like);
    if (found) return found;
    throw malformed(
      spec,
      `has ${show(like)} in its ${field}, which is not a constraint`,
      'Use Str, Int, Uuid, oneOf(…), a RegExp, a list of words or a synchronous predicate.',
    );
  });
}

function methodsOf(spec: ActionSpec): readonly string[] | undefined {
  const methods: unknown = spec.methods;
  if (methods === undefined) return undefined;
  const remedy = "Give a list such as ['GET', 'POST'], or leave methods out to accept all.";
  if (!Array.isArray(methods) || methods.length === 0) {
    throw malformed(spec, `has ${show(methods)} as its methods`, remedy);
  }
  const names = Array.from(methods, (method: unknown) => {
    if (typeof method === 'string' && METHOD.test(method)) return method.toUpperCase();
    throw malformed(spec, `has ${show(method)} among its methods`, remedy);
  });
  return Object.freeze([...new Set(names)]);
}

function malformed(spec: ActionSpec, fault: string, remedy: string): ChainringError {
  const label = printable(typeof spec.label === 'string' ? spec.label : spec.name);
  return new ChainringError('CHAINRING_INVALID_ACTION', `The action ${label} ${fault}.`, {
    remedy,
    source: spec.source,
  });
}
