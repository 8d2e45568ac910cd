import type { Handler } from '../declare/handlers.js';
import type { AppAction } from '../graph/app-action.js';
import type { StageKind, Stage } from '../graph/stage.js';
import { methodMapCalls } from './method-map.js';
import { inputCheck } from './validation.js';

const KIND_OF_HANDLER: Readonly<Record<AppAction['kind'], StageKind>> = {
  begin: 'gate',
  auto: 'auto',
  link: 'link',
  endpoint: 'result',
  private: 'result',
  end: 'revision',
};

const nothing = (): void => {};

type Call = readonly [kind: StageKind, call: Handler, site: Stage['site']];

function toStages(action: AppAction | undefined, calls: readonly Call[]): Stage[] {
  return calls.map(([kind, call, site], index) => ({
    action,
    kind,
    call,
    site,
    opens: index === 0,
    remaining: calls.length - index - 1,
  }));
}

/** In order: `before`, validation, `around`, the handler, `after`. Modifiers run as they were added. */
export function stagesOf(action: AppAction): readonly Stage[] {
  if (action.stages !== undefined) return action.stages;
  const { methodMap, declaration } = action;
  const modifiers = (when: string, kind: StageKind): Call[] =>
    declaration.modifiers
      .filter((one) => one.when === when)
      .map(({ handler, site }) => [kind, handler, site]);
  const byMethod = methodMap && methodMapCalls(action, methodMap);
  const validate = inputCheck(action);
  const handler = byMethod?.answer ?? (declaration.declared.handler as Handler | undefined) ?? nothing;
  const kind = action.isLoader ? 'loader' : KIND_OF_HANDLER[action.kind];

  return (action.stages = toStages(action, [
    ...(byMethod ? [['gate', byMethod.admit, declaration.site] as const] : []),
    ...modifiers('before', 'gate'),
    ...(validate ? [['check', validate, declaration.site] as const] : []),
    ...modifiers('around', 'around'),
    [action.guard ? 'guard' : kind, handler, declaration.site],
    ...modifiers('after', kind === 'result' ? 'revision' : kind === 'auto' ? 'gate' : kind),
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
  kind: 'check' | 'gate' | 'revision',
  hooks: readonly (readonly [hook: Handler, owner: string])[],
): readonly Stage[] {
  return toStages(
    undefined,
    hooks.map(([hook, owner]) => [kind, hook, owner]),
  );
}
