import type { ActionSpec } from '@chainring/dispatcher';
import { kebabCase } from '../declare/kebab-case.js';
import type { AppAction } from './app-action.js';
import { hasNamedCaptures } from './capture-names.js';

type Spec = ActionSpec<AppAction>;

/** One shared getter: a closure for each action would be most of a spec's memory. */
const LAZY_SOURCE: PropertyDescriptor = {
  get(this: Spec): string | undefined {
    return this.data?.source;
  },
};

/** An action in the dispatcher's terms. To the dispatcher, a `pattern` endpoint is a private action. */
export function toSpec(action: AppAction, chained: string | undefined): Spec {
  const spec = { name: action.key, label: action.privatePath, data: action, ...routing(action, chained) };
  return Object.defineProperty(spec, 'source', LAZY_SOURCE);
}

function routing({ kind, guard, name, attributes }: AppAction, chained: string | undefined): Partial<Spec> {
  const { captureArgs = 0, args, path, regex, methods, consumes, scheme } = attributes;
  const conditions = { methods, conditional: (consumes ?? scheme) !== undefined };
  if (path !== undefined) return { path, args, ...conditions };
  if (regex !== undefined) return { regex, ...conditions };
  if (chained === undefined) return {};
  const pathPart = attributes.pathPart ?? (guard || name === 'index' ? '' : kebabCase(name));
  if (kind === 'endpoint') return { chained, pathPart, args, ...conditions };
  const constraints = hasNamedCaptures(captureArgs) ? Object.values(captureArgs) : captureArgs;
  return { chained, pathPart, captureArgs: constraints as Spec['captureArgs'], ...conditions };
}
