// FRTR's variant for a receiver whose import policy rewrites routes (Wang 2004, §7.3.4): the sender adds a hash of
// the attributes as one more attribute, and digests cover that hash alone.
import { hash } from 'node:crypto';
import { UsageError } from '../../../base/errors.js';
import { MAX_MESSAGE_BYTES } from './messages.js';
import { attributeSpans, fitsOneUpdate } from './path-attributes.js';
import { nlriBytes } from './prefix-list.js';

/** Reserved for development (RFC 2042). */
const TYPE = 255;
const HASH_BYTES = 8;
const HEAD = Uint8Array.of(0x80, TYPE, HASH_BYTES);

function split(attributes: Uint8Array): { carried?: Uint8Array; rest: Uint8Array } {
  const span = attributeSpans(attributes).findLast(
    ({ type, value, end }) => type === TYPE && end - value === HASH_BYTES,
  );
  if (!span) return { rest: attributes };
  const rest = Buffer.concat([attributes.subarray(0, span.start), attributes.subarray(span.end)]);
  return { carried: attributes.subarray(span.value, span.end), rest };
}

function hashOf(attributes: Uint8Array): Buffer {
  return hash('md5', attributes, 'buffer').subarray(0, HASH_BYTES);
}

export function withAttributeHash(attributes: Uint8Array): Uint8Array {
  const { rest } = split(attributes);
  const result = Buffer.concat([rest, HEAD, hashOf(rest)]);
  if (!fitsOneUpdate(result.length, nlriBytes(128))) {
    throw new UsageError(
      `attributes of ${rest.length} bytes leave no room for their hash in ${MAX_MESSAGE_BYTES} bytes`,
    );
  }
  return result;
}

/** The hash that a route carries; for a route from before the variant was in use, the one that it would carry. */
export function attributeHash(attributes: Uint8Array): Uint8Array {
  return split(attributes).carried ?? hashOf(attributes);
}

export function hasRightAttributeHash(attributes: Uint8Array): boolean {
  const { carried, rest } = split(attributes);
  return carried !== undefined && hashOf(rest).equals(carried);
}
