export { badOption } from './bad-option.js';
export {
  checkNames,
  checkOptions,
  checkValues,
  describe,
  wholeNumber,
  type Rule,
  type Rules,
} from './check-options.js';
export {
  CHECKED_LATER,
  COUNT,
  DURATION,
  FLAG,
  FUNCTION,
  LOCATION,
  LONGEST_TIMER,
  OBJECT,
  STRING,
  TEXT,
} from './check-options.js';
export { runMigrations } from './migrations.js';
export { didYouMean, editDistance } from './nearest.js';
export { within } from './within.js';
