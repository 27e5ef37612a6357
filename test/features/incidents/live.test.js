import { join } from 'node:path';
import { expect, test } from 'vitest';
import { incidents } from '../../../src/api/incidents.js';
import { LiveIncidents } from '../../../src/features/incidents/live.js';
import { mapFeature } from '../../../src/features/map/feature.js';
import { analyze } from '../../../src/runs/analyze/analyze.js';
import { tempDir } from '../../support/data.js';
import { tempFile } from '../../support/run.js';
import { INSIDE, PEERS, T0, VICTIM, World } from './world.js';

test("one peer's hijack opens and closes under the id that the database gives it, across restarts", async () => {
  const db = join(tempDir(), 'live.db');
  const [peer] = PEERS;
  const after = async (world) => {
    const live = new LiveIncidents(() => ({ country: () => undefined, scrubbers: [], owners: { has: () => false } }));
    await analyze({ inputs: [tempFile(world)], db, history: false }, { features: [mapFeature, live.feature] });
    const changed = live.takeChanged(true);
    expect(live.takeChanged(true)).toEqual([]);
    return changed;
  };
  const table = new World(null)
    .up(T0, peer)
    .spread(T0, VICTIM.prefix, '10 1000', [peer])
    .spread(T0, '11.0.2.0/24', '10 555', [peer]);
  expect(await after(table.endOfRib(T0, peer))).toEqual([]);
  const [open] = await after(new World(null).spread(T0 + 5, INSIDE, '666', [peer]));
  expect(open).toMatchObject({ kind: 'hijack', suspect: 666, victims: [1000], end: null, listed: true });
  expect(await after(new World(null).retract(T0 + 9, INSIDE, [peer]))).toMatchObject([{ id: open.id, end: T0 + 9 }]);
  expect(await incidents({ db })).toMatchObject([{ id: open.id }]);
});
