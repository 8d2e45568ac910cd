export { createApp, type App, type RequestTrace } from './app.js';
export type { AppOptions, Limits } from './options.js';
export type { Plugin } from './plugin.js';
export type { ListenOptions } from '../server/listener.js';
export { cors } from '../safety/cors.js';
export type { CorsOptions } from '../safety/cors-policy.js';
export { rateLimit, type RateLimitOptions } from '../safety/rate-limit.js';
export type { RateLimitStore } from '../safety/rate-limit-store.js';
