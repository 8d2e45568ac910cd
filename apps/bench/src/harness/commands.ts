// The child's half of `withChild`. It imports nothing, so that it weighs on no contestant's start-up.

/** Functions whose arguments and results are JSON. */
export type Commands = Record<string, (...args: never[]) => unknown>;

export type Reply = { value?: unknown } | { error: string };

/** Lets the parent call `commands`. The process never outlives its parent. */
export function takeCommands(commands: Commands): void {
  const send = (reply: Reply): unknown => process.send!(reply);
  process.on('message', async ({ name, args }: { name: string; args: never[] }) => {
    try {
      send({ value: await commands[name]!(...args) });
    } catch (error) {
      send({ error: error instanceof Error ? (error.stack ?? error.message) : String(error) });
    }
  });
  process.once('disconnect', () => process.exit(1));
  send({});
}
