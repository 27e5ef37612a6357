import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DigestReceiver, rawMessage } from '../../../src/features/restart/rsvp/digest-ends.js';
import { refreshTable } from '../../../src/features/restart/rsvp/refresh.js';
import { exchange } from '../../../src/features/restart/rsvp/repair-run.js';
import { SessionTree } from '../../../src/features/restart/rsvp/session-tree.js';

const rowsOf = (options) => refreshTable({ refresh: 30, messageBytes: 200, mtu: 1500, seed: 1, ...options }).rows;
const shape = fc.record({ slots: fc.integer({ min: 1, max: 200 }), fanout: fc.integer({ min: 2, max: 9 }) });

test('with no error, the run sends just what the formula says', () => {
  fc.assert(
    fc.property(shape, fc.integer({ min: 1, max: 200 }), ({ slots, fanout }, sessions) => {
      const digest = rowsOf({ sessions, slots, fanout, errors: 0 })[2];
      expect(digest).toMatchObject({
        repair_messages: digest.messages,
        repair_bytes: digest.bytes,
        resent_sessions: 0,
      });
      expect(fanout ** digest.levels).toBeGreaterThanOrEqual(slots);
      expect(digest.levels === 1 || fanout ** (digest.levels - 1) < slots).toBe(true);
    }),
  );
});

test('one error takes a round trip on each level, and its slot is sent again', () => {
  const digest = rowsOf({ sessions: 30, slots: 1000, fanout: 10, errors: 1 })[2];
  expect(digest).toMatchObject({ levels: 3, errors: 1, repair_round_trips: 3, resent_sessions: 1, errors_left: 0 });
  expect(digest.repair_bytes).toBe(3 * 2 * (48 + 10 * 16) + 200);
});

test("any receiver ends with the sender's sessions, and the next digest is acknowledged", () => {
  const sessions = fc.dictionary(fc.nat(60).map(String), fc.nat(2), { maxKeys: 50, size: 'max' });
  fc.assert(
    fc.property(shape, sessions, sessions, (treeShape, ...states) => {
      const [sent, received] = states.map((versions) => {
        const tree = new SessionTree(treeShape);
        for (const [id, version] of Object.entries(versions))
          tree.set(Number(id), rawMessage(Number(id), 24, Buffer.of(version)));
        return tree;
      });
      const receiver = new DigestReceiver(received);
      exchange(sent, receiver);
      receiver.expire();
      const held = Array.from({ length: treeShape.slots }, (_, slot) => [...received.sessionsIn(slot)]).flat();
      expect(Object.fromEntries(held.map(([id, state]) => [id, state.at(-1)]))).toEqual({ ...states[0] });
      expect(exchange(sent, receiver)).toMatchObject({ messages: 2, resent: 0 });
    }),
  );
});

test('a run that is too large is left out, or refused if it was asked for', () => {
  expect(rowsOf({ sessions: 5_000_000 })[2]).toMatchObject({ levels: 4, repair_bytes: null });
  expect(() => rowsOf({ sessions: 5_000_000, errors: 1 })).toThrow(expect.objectContaining({ code: 'limit' }));
  expect(() => rowsOf({ sessions: 10, fanout: 110 })).toThrow(/holds only 90 signatures/);
});
