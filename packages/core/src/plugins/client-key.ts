import { parseAddress } from '../request/ip-address.js';

/**
 * An IPv4 address, or the /64 of an IPv6 one, since a subscriber is given at least that many addresses. Stores
 * keep these keys, so their spelling must not change.
 */
export function clientKey(address: string | undefined): string {
  if (address === undefined) return 'unknown';
  const parsed = address.includes(':') ? parseAddress(address) : undefined;
  if (parsed === undefined) return address;
  if (parsed.isIPv4MappedAddress()) return parsed.toIPv4Address().toString();
  const groups = parsed.parts.slice(0, 4).map((group) => group.toString(16));
  return `${groups.join(':')}::/64`;
}
