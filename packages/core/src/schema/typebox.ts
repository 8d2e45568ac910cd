// TypeBox keeps some rules where `JSON.stringify` does not see them: version 1 under hidden keys that start with
// "~", and version 0.34 under symbols.

/** Gives the message for a value that breaks a rule. */
export type Refine = (value: unknown) => string | undefined;

interface Refinement {
  check(value: unknown): unknown;
  error(value: unknown): unknown;
}

const KIND = Symbol.for('TypeBox.Kind');
const TRANSFORM = Symbol.for('TypeBox.Transform');
/** These only shape the static type. */
const MARKERS = new Set(['~kind', '~optional', '~readonly', '~immutable', '~unsafe']);
/** The kinds of 0.34 whose JSON says all that they check. */
const JSON_KINDS = new Set(
  'Any Array Boolean Import Integer Intersect Literal Never Not Null Number Object Record Ref String TemplateLiteral This Tuple Union Unknown Unsafe'.split(
    ' ',
  ),
);

/** Whether a key is TypeBox's own. Its `enumerableKind` setting shows them among the keywords. */
export function isHiddenKey(key: string): boolean {
  return MARKERS.has(key) || key === '~refine' || key === '~codec';
}

function refinementsOf(node: object): readonly Refinement[] | undefined {
  const list = (node as { '~refine'?: unknown })['~refine'];
  const isRefinement = (one: Partial<Refinement> | null): boolean =>
    typeof one?.check === 'function' && typeof one.error === 'function';
  return Array.isArray(list) && list.every(isRefinement) ? (list as Refinement[]) : undefined;
}

/** The rules of `Type.Refine` on one schema, as one function. */
export function refineOf(node: { readonly nullable?: unknown }): Refine | undefined {
  const refinements = refinementsOf(node);
  if (refinements === undefined) return undefined;
  return (value) => {
    if (value === null && node.nullable === true) return undefined;
    for (const refinement of refinements) {
      const passed = refinement.check(value);
      if (passed instanceof Promise) {
        passed.catch(() => {});
        throw new TypeError('The check of a `Type.Refine` returned a promise. It must be synchronous.');
      }
      if (passed) continue;
      const message = refinement.error(value);
      // "Refine Error" is what TypeBox says when it was given no message.
      return typeof message === 'string' && message !== 'Refine Error' ? message : 'is invalid';
    }
    return undefined;
  };
}

/** Names what one schema holds outside its JSON that we do not run. */
export function uncheckedIn(node: object): string | undefined {
  const { [KIND]: kind, '~kind': newKind } = node as Record<PropertyKey, unknown>;
  if (TRANSFORM in node) return 'a transform';
  if ('~codec' in node) return 'a codec';
  if (typeof kind === 'string' && !JSON_KINDS.has(kind)) return `the custom kind "${kind}"`;
  if (newKind === 'Base' || typeof (node as { Check?: unknown }).Check === 'function') return 'a custom type';
  const key = Object.getOwnPropertyNames(node).find(
    (name) => name.startsWith('~') && !MARKERS.has(name) && !(name === '~refine' && refinementsOf(node)),
  );
  return key && `the hidden rule "${key}"`;
}

/** Whether a value is a schema that its JSON does not tell from another. */
export function hasHiddenRules(node: unknown): boolean {
  return typeof node === 'object' && node !== null && ('~refine' in node || uncheckedIn(node) !== undefined);
}
