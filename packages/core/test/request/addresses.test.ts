import { BlockList } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clientKey } from '../../src/plugins/client-key.js';
import { compileTrust } from '../../src/request/proxy.js';

test.each([
  [undefined, 'unknown'],
  ['192.0.2.1', '192.0.2.1'],
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['0:0:0:0:0:FFFF:c000:0201', '192.0.2.1'],
  ['::192.0.2.1', '0:0:0:0::/64'],
  ['::1', '0:0:0:0::/64'],
  ['2001:0DB8::7', '2001:db8:0:0::/64'],
  ['2001:db8:1:2:3:4:192.0.2.1', '2001:db8:1:2::/64'],
  ['fe80::1%br-0.1', 'fe80:0:0:0::/64'],
  ['0x7f.1', '0x7f.1'],
  ['::ffff:0x7f.0.0.1', '::ffff:0x7f.0.0.1'],
])('the stored rate-limit key of %s is %s', (address, key) => {
  expect(clientKey(address)).toBe(key);
});

test.each(['1', '0x7f.1', '127.1', '010.0.0.1', '10.0.0.0/33', '::/129'])(
  '`trustProxy` refuses %s',
  (range) => {
    expect(() => compileTrust([range])).toThrow(expect.objectContaining({ code: 'CHAINRING_BAD_OPTION' }));
  },
);

test.each([
  ['127.0.0.1', true],
  ['::ffff:127.0.0.1', true],
  ['::1%lo-0', true],
  ['::127.0.0.1', false],
  ['0x7f.1', false],
  ['2130706433', false],
])('whether %s is loopback: %s', (address, trusted) => {
  expect(compileTrust('loopback')(address, 0)).toBe(trusted);
});

test("a subnet holds the addresses that Node's BlockList says it does", () => {
  const address = fc.oneof(
    fc.ipV4(),
    fc.ipV6(),
    fc.ipV4().map((one) => `::ffff:${one}`),
    fc.ipV4().map((one) => `::${one}`),
  );
  const family = (one) => (one.includes(':') ? 'ipv6' : 'ipv4');
  fc.assert(
    fc.property(address, fc.nat(128), address, (network, length, other) => {
      const bits = family(network) === 'ipv4' ? length % 33 : length;
      const list = new BlockList();
      list.addSubnet(network, bits, family(network));
      const trust = compileTrust(`${network}/${bits}`);
      for (const peer of [network, other]) expect(trust(peer, 0)).toBe(list.check(peer, family(peer)));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
