// The dependencies that are loaded at their first use. This file is CommonJS because a `require` of a literal
// name is the one form that is synchronous, runs only when called, and is followed by a bundler.
/* eslint-disable @typescript-eslint/no-require-imports */
exports.libraries = {
  '@exodus/bytes/encoding.js': () => require('@exodus/bytes/encoding.js'),
  '@fastify/busboy': () => require('@fastify/busboy'),
  'ajv-formats': () => require('ajv-formats'),
  'ajv/dist/2020.js': () => require('ajv/dist/2020.js'),
  'content-disposition': () => require('content-disposition'),
  cookie: () => require('cookie'),
  'find-my-way': () => require('find-my-way'),
  'ipaddr.js': () => require('ipaddr.js'),
  'lru-cache': () => require('lru-cache'),
  'mime-types': () => require('mime-types'),
  negotiator: () => require('negotiator'),
  'node:crypto': () => require('node:crypto'),
  'node:zlib': () => require('node:zlib'),
  // By its file, since a bundler for Workers would pick pino's browser build, which has no hook for redaction.
  pino: () => require('pino/pino.js'),
  'range-parser': () => require('range-parser'),
};

// In a bundle, `__filename` is the bundle's or is not there.
exports.isBundled = typeof __filename !== 'string' || !__filename.endsWith('libraries.cjs');
