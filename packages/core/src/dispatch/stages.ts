import type { Handler } from '../declare/handlers.js';
import type { AppAction } from '../graph/app-action.js';
import { methodMapCalls } from './method-map.js';

/** What the value that a stage returns means. */
export type Role =
  /** Nothing: the stage refuses by throwing. */
  | 'check'
  /** `false` or an answer ends the chain. */
  | 'gate'
  /** A gate that only `true` passes. */
  | 'auto'
  /** Only `true` passes, and anything else is a 403, never an answer. */
  | 'guard'
  /** A gate whose data is added to the stash. */
  | 'link'
  /** A link that ends its chain for want of children. What it returns is never sent. */
  | 'loader'
  /** The action's result. */
  | 'result'
  /** An object or string replaces the result. */
  | 'revision'
  /** It is given the stages after it to run. */
  | 'around';

/** One call to user code. An action is a list of stages, and a cycle is its actions' lists joined. */
export interface Stage {
  /** Absent for a plugin's hook. */
  readonly action: AppAction | undefined;
  readonly role: Role;
  readonly call: Handler;
  /** Where the code is, for messages: a `file:line`, or a plugin's name. */
  readonly site: { toString(): string };
  /** Whether it is the first of its action. */
  readonly opens: boolean;
  /** How many stages of its action follow it. */
  readonly remaining: number;
}

const ROLE_OF_HANDLER: Readonly<Record<AppAction['kind'], Role>> = {
  begin: 'gate',
  auto: 'auto',
  link: 'link',
  endpoint: 'result',
  private: 'result',
  end: 'revision',
};

const nothing = (): void => {};

type Call = readonly [role: Role, call: Handler, site: Stage['site']];

function toStages(action: AppAction | undefined, calls: readonly Call[]): Stage[] {
  return calls.map(([role, call, site], index) => ({
    action,
    role,
    call,
    site,
    opens: index === 0,
    remaining: calls.length - index - 1,
  }));
}

/** In order: `before`, validation, `around`, the handler, `after`. Modifiers run as they were added. */
export function stagesOf(action: AppAction): readonly Stage[] {
  if (action.stages !== undefined) return action.stages;
  const { kind, methodMap, checks, declaration } = action;
  const modifiers = (when: string, role: Role): Call[] =>
    declaration.modifiers
      .filter((one) => one.when === when)
      .map(({ handler, site }) => [role, handler, site]);
  const byMethod = methodMap && methodMapCalls(action, methodMap);
  const handler = byMethod?.answer ?? (declaration.declared.handler as Handler | undefined) ?? nothing;
  const role = action.isLoader ? 'loader' : ROLE_OF_HANDLER[kind];

  return (action.stages = toStages(action, [
    ...(byMethod ? [['gate', byMethod.admit, declaration.site] as const] : []),
    ...modifiers('before', 'gate'),
    ...(checks?.input ? [['check', checks.input, declaration.site] as const] : []),
    ...modifiers('around', 'around'),
    [action.guard ? 'guard' : role, handler, declaration.site],
    ...modifiers('after', role === 'result' ? 'revision' : role === 'auto' ? 'gate' : role),
  ]));
}

/** Everything that runs for an endpoint before `end`. */
export function cycleStagesOf(endpoint: AppAction): readonly Stage[] {
  if (endpoint.cycleStages !== undefined) return endpoint.cycleStages;
  const { begin, autos } = endpoint.hooks;
  return (endpoint.cycleStages = [...(begin ? [begin] : []), ...autos, ...endpoint.links, endpoint].flatMap(
    stagesOf,
  ));
}

/** Hooks of the app or its plugins, as stages. */
export function hookStages(
  role: 'check' | 'gate' | 'revision',
  hooks: readonly (readonly [hook: Handler, owner: string])[],
): readonly Stage[] {
  return toStages(
    undefined,
    hooks.map(([hook, owner]) => [role, hook, owner]),
  );
}
