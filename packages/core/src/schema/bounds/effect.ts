import { memoized } from '../memo.js';
import { run } from './run.js';

type Parser = (input: unknown, options: { readonly errors?: string }) => unknown;
type Compile = (node: AstNode) => Parser;

/** What we use of a node in the tree of Effect 4. */
interface AstNode {
  readonly _tag: string;
  readonly encoding?: readonly { readonly to: AstNode }[] | undefined;
  readonly typeParameters?: readonly AstNode[];
  readonly getParser?: (this: AstNode, compile: Compile, compileField?: Compile) => Parser;
}

/** Has an Effect schema stop at its first issue, and check a value against a union once. */
export function hookEffect(schema: object): void {
  if ('ast' in schema) hook(schema.ast as AstNode);
}

function hook(node: AstNode): void {
  const original = node.getParser;
  if (original === undefined || Object.hasOwn(node, 'getParser')) return;
  const getParser: AstNode['getParser'] = function (compile, compileField) {
    const compileHooked: Compile = (child) => (hook(child), compile(child));
    const parse = original.call(this, compileHooked, compileField);
    const isUnion = this._tag === 'Union';
    return (input, given) => {
      if (!run.isBounded) return parse(input, given);
      const options = given.errors === 'all' ? { ...given, errors: 'first' } : given;
      return isUnion
        ? memoized(parse, input, () => withOneBranch(parse(input, options)))
        : parse(input, options);
    };
  };
  if (!Reflect.defineProperty(node, 'getParser', { value: getParser, configurable: true, writable: true }))
    return;
  node.encoding?.forEach(({ to }) => hook(to));
  node.typeParameters?.forEach(hook);
}

/** What we use of a parser's result. */
interface Failure {
  readonly cause?: { readonly reasons?: readonly { readonly error?: { _tag: string; issues: unknown[] } }[] };
}

/** Keeps the issues of a failed union's first branch. Effect would list a child's once for every way down to it. */
function withOneBranch(result: unknown): unknown {
  const issue = (result as Failure).cause?.reasons?.[0]?.error;
  if (issue?._tag === 'AnyOf') issue.issues = issue.issues.slice(0, 1);
  return result;
}
