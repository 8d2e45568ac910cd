// The tests for use while editing: about a minute on two cores, with no build, database server or browser.
import { defineConfig } from 'vitest/config';
import all from './vitest.config.js';

export default defineConfig({
  ...all,
  test: {
    ...all.test,
    include: [
      'packages/core/test/{dispatch,pitfalls,request,response,running}/*.test.ts',
      'packages/{dispatcher,rest,session,sugar,test-client}/test/*.test.ts',
      'packages/rest/test/database/database.test.ts',
      'packages/cli/test/reports.test.ts',
      'test/{error-codes,readme}.test.ts',
    ],
    exclude: [
      // These start a browser, the compiler or other processes, or wait for a server to go away.
      '**/{browser,outage}.test.ts',
      'packages/core/test/*/{compiler,shutdown,small-heap,start-up,type-cost}.test.ts',
      'packages/rest/test/{declarations,generated-client}.test.ts',
      'packages/session/test/{cookies,stores}.test.ts',
      'packages/sugar/test/guard.test.ts',
      'packages/test-client/test/{node-test,origins}.test.ts',
      // These take about three seconds of CPU time or more.
      'packages/core/test/*/{catalyst,html-property,limits,response-filter,uploads}.test.ts',
      'packages/dispatcher/test/{growth,properties}.test.ts',
      'packages/rest/test/{isolation,list,tenants}.test.ts',
      'packages/test-client/test/modes.test.ts',
    ],
    env: { TEST_DATABASE_URL: '', TEST_REDIS_URL: '', REQUIRE_SERVICES: '' },
  },
});
