export { createClient } from './client.js';
export type { Kept } from './kept.js';
export type { TestResponse } from './response.js';
export type { CallOptions, Client, ClientOptions } from './types.js';
