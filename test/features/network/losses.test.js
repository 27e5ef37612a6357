import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { at, OURS, PEERS, Stage } from './stage.js';

const GOOD = '64501 64500';
const EDGE = [{ collector: 'edge', ip: '10.9.9.9', asn: 64501, view: 'received' }];

test.each([
  ['64501 666 64500', 'new_neighbour'],
  ['64501 64510 64500', 'leak'],
])('the end of the path %s is no loss', (path, kind) => {
  for (const lasts of [300, DAY]) {
    const stage = new Stage({}, { isEmpty: true }).up(EDGE).wait(400).announce(OURS, path, EDGE).wait(lasts);
    expect(stage.withdraw(OURS, EDGE).wait(DAY).story).toEqual([`open ${kind}`, `close ${kind}`]);
  }
});

test('a path that the file excuses makes a peer usual', () => {
  const stage = new Stage({ ignore: [{ neighbour: 9 }] }, { isEmpty: true }).announce(OURS, '9 64500').wait(HOUR);
  expect(stage.withdraw(OURS).wait(HOUR).story).toEqual(['open visibility']);
});

test("a collector's peers that come back without a prefix have lost it after ten minutes", () => {
  const [reset, others] = [PEERS.slice(2), PEERS.slice(0, 2)];
  const stage = new Stage({}, { isEmpty: true }).announce(OURS, GOOD).wait(5);
  stage.drop(reset, OURS).wait(5).withdraw(OURS, others).wait(5).up(reset).wait(720);
  expect(stage.story).toEqual([]);
  expect(stage.wait(1).story).toEqual(['open visibility']);
});

test('maintenance can be entered beforehand', () => {
  const stage = new Stage({ ignore: [{ prefix: OURS, from: at(HOUR), until: at(2 * HOUR) }] });
  stage.withdraw(OURS).wait(600).announce(OURS, GOOD).wait(HOUR);
  expect(stage.withdraw(OURS).wait(600).announce(OURS, GOOD).wait(DAY).story).toEqual([
    'open visibility',
    'close visibility',
  ]);
});

test('an archive confirms the routes from before a gap', () => {
  const stage = new Stage().announce(OURS, '666', [PEERS[0]]).wait(5);
  const text = () => stage.wait(1).rules.current()[0].facts.text;
  stage.tell('hearLive', 'rrc', false).wait(60).tell('hearLive', 'rrc', true);
  expect(text()).toContain('unconfirmed');
  stage.tell('confirm', stage.rules.peer(PEERS[0]));
  expect(text()).not.toContain('unconfirmed');
});
