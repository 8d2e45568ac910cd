import { isIPv6 } from 'node:net';

/** An IPv4 address, or the /64 of an IPv6 one, since a subscriber is given at least that many addresses. */
export function clientKey(address: string | undefined): string {
  if (address === undefined) return 'unknown';
  if (!address.includes(':') || !isIPv6(address)) return address;
  // The URL parser gives one spelling: lower-case hexadecimal groups, with at most one `::`.
  const [head = [], tail = []] = new URL(`http://[${address.split('%')[0]}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => (half === '' ? [] : half.split(':')));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  if (groups.slice(0, 6).join(':') !== '0:0:0:0:0:ffff') return `${groups.slice(0, 4).join(':')}::/64`;
  return groups
    .slice(6)
    .flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 255])
    .join('.');
}
