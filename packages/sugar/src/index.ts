export { chain } from './declare/chain.js';
export { defineController } from './declare/define-controller.js';
export { definePlugin, type ControllerPlugin } from './declare/define-plugin.js';
export { privateAction, privateAction as private } from './declare/private-action.js';
export { c, captured, controller, req, res } from './request/context.js';
export { detach, forward, go, visit } from './request/jumps.js';
export { report } from './request/report.js';
export { session } from './request/session.js';
export { stash } from './request/stash.js';
