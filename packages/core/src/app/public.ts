export { createApp, type App, type RequestTrace } from './app.js';
export type { AppOptions, Limits } from './options.js';
export type { Plugin } from './plugin.js';
export type { ListenOptions } from '../server/listener.js';
