/** Settles as `work` does, or rejects once `ms` have passed: with what `timedOut` makes, or else a `TimeoutError`. */
export async function within<Value>(
  ms: number,
  work: PromiseLike<Value> | Value,
  timedOut = (): Error => new DOMException(`No answer within ${ms} ms.`, 'TimeoutError'),
): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(timedOut()), ms);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
