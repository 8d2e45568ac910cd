export { violationOf, type Violation } from '../data/violations.js';
export type { Migration, MigrationContext } from './migrate.js';
export { openDatabase, type Database } from './open-database.js';
export type { DatabaseOptions } from './options.js';
