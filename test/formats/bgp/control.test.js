import { expect, test } from 'vitest';
import { report } from '../../../src/api/report.js';
import { decodeControl } from '../../../src/formats/bgp/control.js';
import { dataPath, describeWithData } from '../../support/data.js';
import { analyzed } from '../../support/run.js';

const notification = (...bytes) => decodeControl(3, Buffer.from(bytes));

test('a shutdown message is UTF-8 of up to 255 bytes', () => {
  const text = `${'я'.repeat(127)}!`;
  expect(notification(6, 2, 255, ...Buffer.from(text)).text).toBe(text);
});

test('an invalid or overlong shutdown message is given in hex', () => {
  expect(notification(6, 4, 2, 0xc3, 0x28).text).toBe('0x02c328');
  expect(notification(6, 2, 9, 0x41).text).toBe('0x0941');
});

test('a Hard Reset shows its inner cause and message', () => {
  expect(notification(6, 9, 6, 2, 2, 0x68, 0x69)).toMatchObject({ innerCode: 6, innerSubcode: 2, text: 'hi' });
});

test('an OPEN with extended parameters is read', () => {
  const body = Buffer.from('04 0001 005a 01020304 ff ff 000c 02 0009 4707 00010180 000e10'.replaceAll(' ', ''), 'hex');
  expect(decodeControl(1, body).longLived).toEqual([{ family: 'ipv4', forwarding: true, seconds: 3600 }]);
});

describeWithData('captured control messages', () => {
  test('all nineteen are decoded', async () => {
    const { db, damage } = await analyzed(dataPath('daemons/control-messages.mrt'));
    const messages = report('messages', { db });
    expect([damage, report('skipped', { db }), messages.length]).toEqual([0, [], 19]);
    const notifications = messages.filter(({ type }) => type === 'notification');
    expect(notifications.map(({ detail }) => detail)).toEqual([
      'cease: administrative shutdown',
      'cease: administrative reset',
      'cease: administrative shutdown',
      'cease: hard reset (cease: peer de-configured)',
      'cease: BFD down',
      'cease: other configuration change',
    ]);
    expect(notifications[0].message).toMatch(/^This is a test .* system\.$/);
    expect(notifications[2].message).toHaveLength(210);
    expect(messages.slice(8, 11).map(({ type, family }) => `${type} ${family}`)).toEqual([
      'route_refresh ipv4',
      'begin_refresh ipv4',
      'end_refresh ipv4',
    ]);
    const opens = report('capabilities', { db });
    expect(opens[0]).toMatchObject({
      restart_seconds: 60,
      restart_r: false,
      restart_n: true,
      restart_f: 'ipv4',
      hold_seconds: 3600,
    });
    expect(opens[1]).toMatchObject({ restart_seconds: 300, restart_r: true, add_path: 'ipv4:receive ipv6:receive' });
    expect(opens[3]).toMatchObject({ enhanced_refresh: true, stale_seconds: 0, stale_f: 'ipv4' });
    expect(opens[4].asn).toBe(0xa4c46652);
  });
});
