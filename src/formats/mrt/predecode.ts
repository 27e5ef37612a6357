/**
 * Decoding the ordinary UPDATE records of a chunk ahead of its reader, on any thread. It needs no state, not even
 * where the first record starts: the reader takes an entry only when it arrives at that very offset, and decodes
 * for itself every record that has none. So anything odd is left out here, and results never depend on chunks.
 */
import { AS_TRANS } from '../bgp/address.js';
import { type Encoding, HEADER_SIZE, UPDATE, Update } from '../bgp/update.js';
import { PeerDirectory } from '../peers.js';
import type { UpdateBatch } from '../update-batch.js';
import { chainsFrom, isBgpHeader, recordEnd, subtypeAt, timeAt, typeAt } from './framing.js';
import { addressSizeAt, peerAsnAt, peerAt } from './message-ends.js';
import { BGP4MP, BGP4MP_ET, HEADER_BYTES, MESSAGE_FORMS } from './types.js';

const update = new Update();
const encoding: Encoding = { asWidth: 4, addPath: false, hiddenPathIds: 0 };

/** Fills a batch from the first `size` bytes of a view. */
export function predecode(view: DataView, size: number, batch: UpdateBatch): void {
  const peers = new PeerDirectory();
  batch.clear();
  for (let at = nextRecord(view, 0, size); at + HEADER_BYTES <= size; ) {
    const end = recordEnd(view, at);
    if (end + HEADER_BYTES > size) return;
    if (isBgpHeader(view, end)) {
      addRecord(view, at, end, peers, batch);
      at = end;
    } else at = nextRecord(view, end, size);
  }
}

function nextRecord(view: DataView, from: number, size: number): number {
  let at = from;
  while (at < size && !chainsFrom(view, at, size, false)) at++;
  return at;
}

function addRecord(view: DataView, start: number, end: number, peers: PeerDirectory, batch: UpdateBatch): void {
  const type = typeAt(view, start);
  const subtype = subtypeAt(view, start);
  const form = subtype < MESSAGE_FORMS.length ? MESSAGE_FORMS[subtype] : undefined;
  if ((type !== BGP4MP && type !== BGP4MP_ET) || form === undefined || form.local) return;
  const { asWidth } = form;
  const body = start + HEADER_BYTES + (type === BGP4MP_ET ? 4 : 0);
  const addressSize = addressSizeAt(view, body, end, asWidth);
  const at = body + 2 * asWidth + 4 + 2 * addressSize;
  if (addressSize === 0 || at + HEADER_SIZE > end) return;
  if (view.getUint16(at + 16) !== end - at || view.getUint8(at + 18) !== UPDATE) return;
  // Which peer AS 23456 stands for depends on the records before.
  if (peerAsnAt(view, body, asWidth) === AS_TRANS) return;

  encoding.asWidth = asWidth;
  encoding.addPath = form.addPath;
  encoding.hiddenPathIds = 0;
  const isOrdinary =
    update.parse(view, at + HEADER_SIZE, end, end, encoding) === undefined &&
    encoding.hiddenPathIds === 0 &&
    !update.hasStrayBytes &&
    update.skippedFamily === undefined &&
    update.endOfRib === undefined;
  if (!isOrdinary) return;
  const peer = peerAt(view, body, asWidth, peers);
  if (batch.add(update, timeAt(view, start), peer.index, asWidth)) batch.place(start, body, end);
}
