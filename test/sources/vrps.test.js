import { describe, expect, test } from 'vitest';
import { originValidator, readVrps } from '../../src/sources/vrps.js';
import { textFile } from '../features/path-filter/history.js';

describe('RFC 6811', () => {
  const validity = originValidator([
    { prefix: '192.0.0.0/22', maxLength: 24, asn: 7 },
    { prefix: '192.0.0.0/22', maxLength: 22, asn: 7 },
    { prefix: '2001:db8::/32', maxLength: 48, asn: 7 },
    { prefix: '10.0.0.0/8', maxLength: 32, asn: 0 },
  ]);
  test.each([
    ['192.0.0.0/22', 7, 'valid'],
    ['192.0.2.0/24', 7, 'valid'],
    ['192.0.2.0/25', 7, 'invalid'],
    ['192.0.0.0/21', 7, 'not_found'],
    ['192.0.4.0/24', 7, 'not_found'],
    ['192.0.2.0/24', 8, 'invalid'],
    ['192.0.2.0/24', null, 'invalid'],
    ['2001:db8:1::/48', 7, 'valid'],
    ['10.0.0.0/8', 0, 'invalid'],
  ])('%s from %s: %s', (prefix, origin, valid) => {
    expect(validity(prefix, origin)).toBe(valid);
  });
});

describe('VRP files', () => {
  test.each([
    ['Routinator JSON', '{"metadata":{},"roas":[{"asn":"AS7","prefix":"2001:DB8::/32","maxLength":48,"ta":"x"}]}'],
    ['rpki-client JSON', '{"roas":[{"asn":7,"prefix":"2001:db8::/32","maxLength":48,"ta":"x","expires":1}]}'],
    ['CSV', 'ASN,IP Prefix,Max Length,Trust Anchor,Expires\r\nAS7,2001:db8::/32,48,x,1\r\n'],
    ['csvcompat', '"ASN","IP Prefix","Max Length","Trust Anchor"\n"7","2001:db8::/32","48","x"\n'],
    ['csvext', 'URI,ASN,IP Prefix,Max Length,Not Before,Not After\nrsync://x/y.roa,AS7,2001:db8::/32,48,a,b\n'],
  ])('%s', (_, text) => {
    expect(readVrps(textFile(text))).toEqual([{ prefix: '2001:db8::/32', maxLength: 48, asn: 7 }]);
  });

  test('a blank maximum length is the length of the prefix, and each joined file has its own heading', () => {
    const text =
      'URI,ASN,IP Prefix,Max Length\n"rsync://x/a,b.roa",AS7,192.0.2.0/24,\nprefix,asn,max_length\n10.0.0.0/8,8,9\n';
    expect(readVrps(textFile(text))).toEqual([
      { prefix: '192.0.2.0/24', maxLength: 24, asn: 7 },
      { prefix: '10.0.0.0/8', maxLength: 9, asn: 8 },
    ]);
  });

  test.each([
    ['ASN,IP Prefix,Max Length\nAS7,192.0.2.0/24', 'line 2: the line is cut short'],
    ['{"roas":[', 'is not valid JSON'],
    ['{"roas":[{"asn":7}]}', 'roas.0.prefix is missing'],
    ['{"roas":[]}', 'holds no VRPs'],
    ['AS7,192.0.2.0/24,24\nASN,IP Prefix,Max Length\n', 'does not start with the heading'],
    ['ASN,IP Prefix,Max Length\nAS7,192.0.2.0/24,23\n', 'line 2: the maximum length'],
  ])('refuses %j', (text, message) => {
    expect(() => readVrps(textFile(text))).toThrow(message);
  });
});
