import { isIP } from 'node:net';
import { badOption } from '@chainring/internal';
import type { IPv6 } from 'ipaddr.js';
import type { Exchange } from '../http/exchange.js';
import { parseAddress } from './ip-address.js';

/** Whether the peer that is `hop` steps from the app (0 is the socket's) is a proxy of ours. */
export type Trust = (address: string | undefined, hop: number) => boolean;

/** What trusted proxies say of a request. What they do not say, or say badly, is absent. */
export interface Forwarded {
  readonly address: string | undefined;
  readonly scheme?: 'http' | 'https' | undefined;
  readonly host?: string | undefined;
  readonly prefix?: string | undefined;
}

const NAMED_RANGES = new Map([
  ['loopback', ['127.0.0.0/8', '::1']],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
]);
const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;
/** A path with nothing that leads off the site or out of an attribute, since it goes into links and redirects. */
const PREFIX = /^(?:\/(?!(?:\.|%2e){1,2}(?:\/|$))(?:[\w.~:@+=-]|%[\da-f]{2})+)*$/i;

/** Turns the `trustProxy` option into a test, or into nothing if no proxy is trusted. */
export function compileTrust(option: unknown): Trust | undefined {
  if (option === undefined || option === false || option === 0) return undefined;
  if (typeof option === 'number' && Number.isInteger(option) && option > 0) return (_, hop) => hop < option;

  const subnets = [option]
    .flat()
    .flatMap((one) => NAMED_RANGES.get(one as string) ?? one)
    .map(parseSubnet);
  return (address) => {
    const peer = address === undefined ? undefined : parseAddress(address);
    return peer !== undefined && subnets.some((subnet) => peer.match(subnet));
  };
}

/** Parses an address or a CIDR range as an IPv6 subnet, so that IPv4 peers match in either spelling. */
function parseSubnet(range: unknown): [network: IPv6, prefixLength: number] {
  const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(String(range)) ?? [];
  const network = parseAddress(address);
  const width = isIP(address) === 4 ? 32 : 128;
  if (network === undefined || Number(bits) > width) {
    throw badOption(
      `\`trustProxy\` holds ${JSON.stringify(range)}, which is no address or subnet.`,
      "Give the number of proxies in front of the app, or a list such as ['loopback', '10.0.0.0/8'].",
    );
  }
  return [network, 128 - width + Number(bits ?? width)];
}

/** Reads the `X-Forwarded-*` headers from the right, where each proxy appends: the left is the client's to forge. */
export function readForwarded(
  exchange: Exchange & { readonly onUnixSocket?: boolean },
  trust: Trust,
): Forwarded {
  const { headers, remoteAddress } = exchange;
  const list = (name: string): string[] => headers[name]?.toString().split(',') ?? [];
  const peers = list('x-forwarded-for');
  let address = remoteAddress;
  let hops = 0;
  // The peer of a Unix socket has no address, but is on this machine. Any other without one is a stranger.
  while (trust(address ?? (exchange.onUnixSocket ? '127.0.0.1' : undefined), hops)) {
    hops++;
    const peer = withoutPort(peers.pop()?.trim() ?? '');
    if (isIP(peer) === 0) break;
    address = peer;
  }
  if (hops === 0) return { address };

  const told = (name: string): string | undefined => {
    const values = list(name);
    return values[Math.max(0, values.length - hops)]?.trim();
  };
  const scheme = told('x-forwarded-proto')?.toLowerCase();
  const host = told('x-forwarded-host');
  const prefix = told('x-forwarded-prefix')?.replace(/\/$/, '');
  return {
    address,
    scheme: scheme === 'http' || scheme === 'https' ? scheme : undefined,
    host: host !== undefined && HOST.test(host) ? host : undefined,
    prefix: prefix !== undefined && PREFIX.test(prefix) ? prefix : undefined,
  };
}

/** Drops a port and brackets. Some load balancers write `192.0.2.1:4711` and `[2001:db8::1]:4711`. */
function withoutPort(peer: string): string {
  const match = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(peer);
  return match?.[1] ?? match?.[2] ?? peer;
}
