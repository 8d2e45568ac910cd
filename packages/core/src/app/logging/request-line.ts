import { formatTable } from '@chainring/dispatcher';
import type { TracedAction } from '../../types/app.js';
import type { RequestState } from '../request-state.js';

/** The one line of a request. It goes to the app's logger, as making a child for it would double its cost. */
export function logRequest(request: RequestState, status: number): void {
  const { app, req, trace } = request;
  const ms = Math.round((performance.now() - request.startedAt) * 100) / 100;
  if (trace !== undefined && trace.actions.length > 0 && app.log.isLevelEnabled('debug')) {
    request.log.debug('%s', timeTable(trace.actions, ms));
  }
  app.log.info(
    {
      reqId: req.id,
      method: req.method,
      path: req.basePath + req.path,
      action: request.cycle.endpoint?.privatePath,
      mount: request.mount?.name,
      status,
      code: request.error?.code,
      aborted: request.exchange.aborted || undefined,
      ms,
    },
    'request',
  );
}

/** Catalyst's table. An action that a jump reached is set in under its caller. */
function timeTable(actions: readonly TracedAction[], total: number): string {
  const rows = actions.map(({ action, depth, ms }) => [
    `${depth > 0 ? `${' '.repeat(depth)}-> ` : ''}${action.privatePath}`,
    `${ms.toFixed(3)} ms`,
  ]);
  return formatTable({ title: `Request took ${total} ms`, headers: ['Action', 'Time'], rows });
}
