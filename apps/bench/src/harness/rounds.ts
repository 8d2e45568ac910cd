/** One figure for each round. */
export type Samples = readonly number[];

/** Measures each contestant once a round. Each round starts one further on, so that none is always first. */
export async function inTurns<Name, Result>(
  names: readonly Name[],
  rounds: number,
  measure: (name: Name) => Promise<Result>,
): Promise<Map<Name, Result[]>> {
  const results = new Map(names.map((name) => [name, [] as Result[]]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length]!;
      results.get(name)!.push(await measure(name));
    }
  }
  return results;
}

export function median(samples: Samples): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

/** Half the distance from the least to the greatest, as a share of the median. */
export function spread(samples: Samples): number {
  return (Math.max(...samples) - Math.min(...samples)) / 2 / median(samples);
}
