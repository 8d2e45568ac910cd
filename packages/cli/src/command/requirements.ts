import { ChainringError } from '@chainring/dispatcher';
import type { CheckOptions } from '../check/check.js';

/**
 * Pairs each `--below` with the `--require` before it. This reads the arguments that commander has accepted,
 * since commander joins the values of a repeated flag.
 */
export function requirementsOf(args: readonly string[]): Pick<CheckOptions, 'require' | 'requireBelow'> {
  const flags: { name: string; values: string[] }[] = [];
  let values: string[] | undefined;
  for (const arg of args.filter((one) => one !== '--json')) {
    const [, name, value] = /^--(require|below)(?:=(.*))?$/s.exec(arg) ?? [];
    if (values && (values.length === 0 || !/^-./.test(arg))) values.push(arg);
    else if (name) flags.push({ name, values: (values = value === undefined ? [] : [value]) });
    else values = undefined;
  }
  // With only one --require, the order leaves no doubt.
  if (flags.filter(({ name }) => name === 'require').length === 1)
    flags.sort((one, other) => Number(other.name === 'require') - Number(one.name === 'require'));

  const all: { links: string[]; below: string[] }[] = [];
  for (const flag of flags) {
    if (flag.name === 'require') all.push({ links: flag.values, below: [] });
    else if (all.length > 0) all.at(-1)!.below.push(...flag.values);
    else {
      throw new ChainringError('CHAINRING_USAGE', '--below must follow the --require that it narrows.', {
        remedy: 'Write them in pairs: --require /token --below /api --require /signedIn --below /account.',
      });
    }
  }
  return {
    require: all.flatMap(({ links, below }) => (below.length === 0 ? links : [])),
    requireBelow: all.filter(({ below }) => below.length > 0),
  };
}
