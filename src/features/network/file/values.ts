/** The single values of a network file. */
import { UsageError } from '../../../base/errors.js';
import { DAY, parseDuration, parseTime } from '../../../base/time.js';
import {
  formatAddress,
  formatPrefix,
  type Prefix,
  parseAddress,
  parseAsn,
  parsePrefix,
} from '../../../formats/bgp/address.js';
import { Mistake } from './items.js';
import { type Shape, single, textOf } from './shapes.js';

const VARIABLE = /^[A-Za-z_][A-Za-z0-9_]*$/;
const MAILBOX = /^[^\s@<>,;]+@[^\s@<>,;]+$|^[^<>,;\r\n]*<[^\s@<>,;]+@[^\s@<>,;]+>$/;
const DATE_ALONE = /^\d{4}-\d\d-\d\d$/;
const WEB_ADDRESS = /^https?:\/\/[^\s@?#]+$/;

const matching = ({ source }: RegExp): object => ({ type: 'string', pattern: source });

/** Words for people, which may be left empty. */
export const REMARK: Shape<string | undefined> = {
  schema: { type: ['string', 'number', 'null'] },
  read: (item, key) => (item.value === null ? undefined : textOf(item, key)),
};
export const NAME = single({ type: ['string', 'number'] }, (text) => text);

export const FLAG = single({ type: 'boolean' }, (text) => {
  if (!/^(true|yes|false|no)$/i.test(text)) throw new UsageError(`"${text}" is neither true nor false`);
  return /^[ty]/i.test(text);
});

export const whole = (minimum: number): Shape<number> =>
  single({ type: 'integer', minimum }, (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= minimum) return Number(text);
    const hint = /^\/\d+$/.test(text) ? `; did you mean ${text.slice(1)}?` : '';
    throw new UsageError(`"${text}" is not a whole number of ${minimum} or more${hint}`);
  });

export const ASN = single(
  { anyOf: [{ type: 'number', minimum: 1, maximum: 0xffffffff }, matching(/^([Aa][Ss] ?)?\d+(\.\d+)?$/)] },
  (text, { at }) => {
    const several = text.split(/[\s,;]+/);
    if (several.length > 1 && several.every((part) => /^(as)?\d+$/i.test(part)))
      throw new UsageError(`"${text}" is not one AS number; did you mean [${several.join(', ')}]?`);
    // JavaScript has by now made 1.1 of 1.10.
    if (typeof at === 'string' && /^\d+\.\d+$/.test(text))
      throw new UsageError(`write asdot with its letters, like "AS${text}"`);
    const asn = parseAsn(text);
    if (asn === 0) throw new UsageError('AS 0 is in no route; for space that is not announced, write announced: false');
    return asn;
  },
);

/** With its host bits cleared, if it has any. */
export const LOOSE_PREFIX = single(matching(/^[0-9A-Fa-f:.]+\/\d{1,3}$/), (text): Prefix => {
  const prefix = parsePrefix(text);
  if (!text.includes('/')) throw new UsageError(`${text} has no length; write it like 192.0.2.0/24 or 2001:db8::/32`);
  return prefix;
});

export const PREFIX: Shape<Prefix> = {
  schema: LOOSE_PREFIX.schema,
  read(item, key) {
    const prefix = LOOSE_PREFIX.read(item, key);
    const text = textOf(item, key);
    const [host] = text.split('/');
    if (host !== formatAddress(prefix.address) && Buffer.compare(parseAddress(host), prefix.address) !== 0)
      throw new Mistake(item.at, `${text} has host bits set; did you mean ${formatPrefix(prefix)}?`);
    return prefix;
  },
};

export const DURATION = single({ anyOf: [matching(/^(0|(\d+(\.\d+)?[wdhms])+)$/), { const: 0 }] }, parseDuration);

export const SHARE = single(
  { anyOf: [{ type: 'number', minimum: 0, maximum: 1 }, matching(/^(100|\d?\d(\.\d+)?) ?%$/)] },
  (text) => {
    const [, amount, percent] = /^(\d*\.?\d+) ?(%)?$/.exec(text) ?? [];
    const share = Number(amount) / (percent ? 100 : 1);
    if (share <= 1) return share;
    throw new UsageError(
      `"${text}" is not a share; ${share <= 100 && !percent ? `did you mean ${amount}%?` : 'write it like 50% or 0.5'}`,
    );
  },
);

export const TIME = single({ anyOf: [matching(/^\d{4}-\d\d-\d\d/), { type: 'integer' }] }, (text) => parseTime(text));

/** A date lasts to the end of its day. */
export const LAST_TIME = single(TIME.schema, (text) => parseTime(text) + (DATE_ALONE.test(text) ? DAY : 0));

export const VARIABLE_NAME = single(matching(VARIABLE), (text) => {
  if (VARIABLE.test(text)) return text;
  throw new UsageError(
    'this takes the name of an environment variable, such as NOC_SLACK, without a $ and not its value',
  );
});

export const EMAIL_ADDRESS = single(matching(MAILBOX), (text) => {
  if (MAILBOX.test(text)) return text;
  throw new UsageError(
    'this is not one email address; write noc@example.net, or [a@example.net, b@example.net] for several recipients',
  );
});

export const SITE: Shape<string> = {
  schema: matching(WEB_ADDRESS),
  read(item, key) {
    const text = textOf(item, key);
    if (WEB_ADDRESS.test(text) && URL.canParse(text)) return text.replace(/\/+$/, '');
    throw new Mistake(
      item.at,
      `${key} goes into every alert, so write it like https://bgp.example.net, with no password and no query`,
    );
  },
};
