import { checkOptions, DURATION, OBJECT, within, type Rule, type Rules } from '@chainring/internal';
import type { App } from '../types/app.js';
import type { RequestContext } from '../types/context.js';
import type { Plugin } from '../types/plugin.js';

/** The options of `health`. */
export interface HealthOptions {
  /** The path that answers 200 while the process serves at all. Default: `/healthz`. */
  readonly live?: string | undefined;
  /** The path that answers 200 while every check passes and the app is not closing. Default: `/readyz`. */
  readonly ready?: string | undefined;
  /** By name. A check fails if it throws, gives `false`, or is still running when its signal aborts. */
  readonly checks?: Readonly<Record<string, (signal: AbortSignal) => unknown>> | undefined;
  /** The time that each check has. Default: 2,000. */
  readonly timeoutMs?: number | undefined;
}

type Results = Record<string, 'ok' | 'failed' | 'timeout'>;

const PATH: Rule = [
  "a path such as '/healthz'",
  (path) => typeof path === 'string' && /^\/[^?#\s]*$/.test(path),
];

const RULES: Rules<HealthOptions> = {
  live: PATH,
  ready: PATH,
  checks: [
    'an object of functions',
    (checks) =>
      OBJECT[1](checks) && Object.values(checks as object).every((one) => typeof one === 'function'),
  ],
  timeoutMs: DURATION,
};

/** Liveness and readiness endpoints. They answer before any link, and say only which check failed, not why. */
export function health(options: HealthOptions = {}): Plugin {
  checkOptions('`health`', options, RULES);
  const { live = '/healthz', ready = '/readyz', checks = {}, timeoutMs = 2000 } = options;
  let app: App;
  /** Probes that overlap share one run, so that a flood of them cannot flood the database. */
  let running: Promise<Results> | undefined;

  const run = async ([name, check]: [string, (signal: AbortSignal) => unknown]): Promise<
    [string, Results[string]]
  > => {
    const controller = new AbortController();
    try {
      return [name, (await within(timeoutMs, check(controller.signal))) === false ? 'failed' : 'ok'];
    } catch (err) {
      controller.abort(err);
      app.log.warn({ err, check: name }, 'A readiness check failed');
      return [name, err instanceof Error && err.name === 'TimeoutError' ? 'timeout' : 'failed'];
    }
  };

  const readiness = async (c: RequestContext): Promise<false> => {
    running ??= Promise.all(Object.entries(checks).map(run))
      .then((results) => Object.fromEntries(results))
      .finally(() => (running = undefined));
    const results = await running;
    const passed = Object.values(results).every((result) => result === 'ok');
    return answer(c, app.draining ? 'draining' : passed ? 'ok' : 'failed', results);
  };

  return {
    name: 'health',
    setup: (owner) => void (app = owner),
    onRequest(c) {
      const { method, path } = c.req;
      if ((path !== live && path !== ready) || (method !== 'GET' && method !== 'HEAD')) return;
      if (path !== ready) return answer(c, 'ok');
      return app.draining ? answer(c, 'draining') : readiness(c);
    },
  };
}

function answer({ res }: RequestContext, status: 'ok' | 'failed' | 'draining', checks?: Results): false {
  res.status = status === 'ok' ? 200 : 503;
  res.header('cache-control', 'no-store');
  res.body = { status, checks };
  return false;
}
