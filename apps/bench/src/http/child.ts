import { takeCommands } from '../harness/commands.js';
import { cpuTime } from '../harness/usage.js';
import type { Variant } from './app.js';

const SERVERS = {
  'node:http': () => import('./servers/bare.js'),
  Chainring: () => import('./servers/chainring.js'),
  'Chainring, sugar': () => import('./servers/sugar.js'),
  Fastify: () => import('./servers/fastify.js'),
  Hono: () => import('./servers/hono.js'),
  Express: () => import('./servers/express.js'),
};

export type ServerName = keyof typeof SERVERS;

const commands = {
  start: async (name: ServerName, variant: Variant): Promise<number> =>
    (await SERVERS[name]()).start(variant),
  cpuTime,
};

export type HttpCommands = typeof commands;
takeCommands(commands);
