import { isIP } from 'node:net';
import type { IPv6 } from 'ipaddr.js';
import { load } from '../runtime/load.js';

let ipaddr: typeof import('ipaddr.js') | undefined;

/** Parses an IP address as IPv6, without its zone. An IPv4 address becomes `::ffff:a.b.c.d`. */
export function parseAddress(text: string): IPv6 | undefined {
  // Node decides what is an address, since ipaddr.js also takes `1`, `0x7f.1` and `010.0.0.1`.
  const family = isIP(text);
  if (family === 0) return undefined;
  ipaddr ??= load('ipaddr.js') as typeof import('ipaddr.js');
  if (family === 4) return ipaddr.IPv6.parse(`::ffff:${text}`);
  // Drops the zone and spells `::a.b.c.d` out. ipaddr.js refuses a zone such as `%br-0`, and would read the
  // other as `::ffff:a.b.c.d`, which is another address.
  return ipaddr.IPv6.parse(text.replace(/%.*/, '').replace(/^::(?=\d+\.)/, '::0:'));
}
