type Stop = (signal: NodeJS.Signals) => Promise<boolean>;

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** A terminal, npm and a cluster's primary may each pass on one Ctrl-C. That is not a second one. */
const ECHO_MS = 1000;

// Signals belong to the process, so one listener serves all its apps, and the process ends after the last.
const stops = new Set<Stop>();
let signalledAt: number | undefined;

/** Calls `stop`, which says whether all went well, on SIGTERM or SIGINT. The function returned undoes this. */
export function onSignal(stop: Stop): () => void {
  // First in line, so that it can still count a listener that was added with `once`.
  if (stops.size === 0) for (const signal of SIGNALS) process.prependListener(signal, handle);
  stops.add(stop);
  return () => {
    stops.delete(stop);
    if (stops.size === 0) for (const signal of SIGNALS) process.off(signal, handle);
  };
}

function handle(signal: NodeJS.Signals): void {
  if (signalledAt !== undefined) {
    if (signal === 'SIGINT' && performance.now() - signalledAt > ECHO_MS) process.exit(130);
    return;
  }
  signalledAt = performance.now();
  // An app with a listener of its own has more to do, and ends the process itself.
  const alone = process.listenerCount(signal) === 1;
  void Promise.all([...stops].map((stop) => stop(signal).catch(() => false))).then((clean) => {
    signalledAt = undefined;
    if (clean.includes(false)) process.exitCode = 1;
    if (alone) setImmediate(() => process.exit());
  });
}
