import { spawnSync } from 'node:child_process';

/** The cores that this process may use, which in a container need not begin at 0. None without `taskset`. */
function allowedCores(): number[] {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  if (status !== 0) return [];
  const ranges = stdout.slice(stdout.lastIndexOf(':') + 1).split(',');
  return ranges.flatMap((range) => {
    const [first = 0, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
}

const cores = allowedCores();

/** Whether a contestant and its load can each have a core. */
export const pinned: boolean = cores.length >= 2;

/** The program and arguments that run `command` on the core of that role. */
export function onCore(role: 'contestant' | 'load' | undefined, command: string[]): [string, string[]] {
  if (!pinned || role === undefined) return [command[0]!, command.slice(1)];
  return ['taskset', ['-c', String(cores.at(role === 'load' ? 0 : -1)), ...command]];
}
