/** Builds what an RTR cache sends, for the tests, the fuzzer's seeds and the benchmark. It uses none of the product's code. */

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();

export function pdu(version, type, field, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.of(version, type, field >> 8, field & 255), words(8 + body.length), body]);
}

/** Takes IPv6 addresses only with `::` at the end. */
function addressBytes(text) {
  if (text.includes('.')) return text.split('.').map(Number);
  const groups = text.split(':').map((group) => group.padStart(4, '0'));
  return Buffer.from(groups.join('').padEnd(32, '0'), 'hex');
}

export function cacheMessages(version = 2, session = 7) {
  const prefix = (flags) => (text, maxLength, asn) => {
    const [address, length] = text.split('/');
    return pdu(
      version,
      text.includes('.') ? 4 : 6,
      0,
      [flags, length, maxLength, 0],
      addressBytes(address),
      words(asn),
    );
  };
  const begin = pdu(version, 3, session);
  const end = (serial, refresh = 3600, expire = 7200) =>
    pdu(version, 7, session, version === 0 ? words(serial) : words(serial, refresh, 600, expire));
  return {
    begin,
    end,
    answer: (serial, ...records) => Buffer.concat([begin, ...records, end(serial)]),
    announce: prefix(1),
    withdraw: prefix(0),
    /** With no provider, it is a withdrawal. */
    aspa: (customer, ...providers) => pdu(version, 11, providers.length > 0 ? 256 : 0, words(customer, ...providers)),
    oldAspa: (family, customer, ...providers) =>
      pdu(version, 11, 0, [Number(providers.length > 0), family, 0, providers.length], words(customer, ...providers)),
    routerKey: pdu(version, 9, 256, Buffer.alloc(20), words(7), Buffer.alloc(91)),
    notify: (serial) => pdu(version, 0, session, words(serial)),
    reset: pdu(version, 8, 0),
    error: (code, text = '') => pdu(version, 10, code, words(0, Buffer.byteLength(text)), text),
  };
}

/** A full set, some changes, and a full set again. */
export function sampleSession(version) {
  const { answer, announce, withdraw, aspa, oldAspa, routerKey, notify, reset } = cacheMessages(version);
  const since = (first, ...records) => (version >= first ? records : []);
  const vrps = [announce('10.0.0.0/8', 24, 1), announce('10.1.0.0/16', 16, 0), announce('2001:db8::/32', 48, 2)];
  return Buffer.concat([
    answer(1, ...vrps, ...since(1, routerKey), ...since(2, aspa(1, 2, 3), oldAspa(1, 2, 0))),
    notify(2),
    answer(2, withdraw('10.1.0.0/16', 16, 0), announce('10.1.2.0/24', 24, 3), ...since(2, aspa(1), oldAspa(1, 2))),
    notify(3),
    reset,
    answer(3, ...vrps),
  ]);
}
