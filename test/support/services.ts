/** The URL of a test server. Without one its tests are skipped, unless `REQUIRE_SERVICES` forbids that. */
export function service(variable: string): string | undefined {
  const url = process.env[variable] || undefined;
  if (url === undefined && process.env['REQUIRE_SERVICES']) {
    throw new Error(`REQUIRE_SERVICES is set, but ${variable} is not.`);
  }
  return url;
}

export const postgresUrl = service('TEST_DATABASE_URL');
export const redisUrl = service('TEST_REDIS_URL');
