import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FATES } from '../../../src/features/simulate/attack.js';
import { Study } from '../../../src/features/simulate/study.js';
import { loadTextFile } from '../../../src/sources/text-file.js';
import { dataPath, describeWithData } from '../../support/data.js';
import { rowsOf, tempFile } from '../../support/run.js';

describeWithData('simulate, against an independent implementation', () => {
  test('gives the counts of every case', async () => {
    const cases = JSON.parse(readFileSync(dataPath('simulate.json'), 'utf8'));
    expect(cases.length).toBeGreaterThan(30);
    for (const { args, row } of cases) {
      const words = args.map((word, i) => (args[i - 1] === '--as-rel' ? dataPath(word) : word));
      expect.soft(await rowsOf(['simulate', ...words]), args.join(' ')).toMatchObject([row]);
    }
  });

  test("gives the manual's comparison with the hijack of YouTube", async () => {
    const [YOUTUBE, HIJACKER] = [36561, 17557];
    const whole = dataPath('side/20080101.as-rel.txt.bz2');
    const isUnused = (line) => /\b(36561|17557)\b/.test(line) && !/^(3549\|36561|3491\|17557)\|/.test(line);
    const lines = (await loadTextFile(whole)).split('\n');
    const asAnnounced = tempFile(lines.filter((line) => !isUnused(line)).join('\n'), 'graph.txt');
    /** The peers, by the model's answer and then their real origin. */
    async function compared(asRel, attack, time) {
      const study = await Study.open({ asRel, victim: YOUTUBE, attacker: HIJACKER });
      const stage = study.stageFor(study.settings[0], 0);
      stage.play(attack, 'none', study.adoptersIn(study.graph, 0)({ kind: 'all' }));
      const fates = stage.followTraffic();
      const trace = dataPath('routeviews-2008-dns.mrt.gz');
      const routes = await rowsOf(['rib', trace, '--at', `2008-02-24T${time}`, '--prefix', '208.65.153.0/24']);
      const counts = {};
      for (const { peer_asn: peer, origin_asn: origin } of routes) {
        const key = `${FATES[fates[study.graph.places.get(peer)]]} ${origin}`;
        counts[key] = (counts[key] ?? 0) + 1;
      }
      return counts;
    }
    expect(await compared(whole, 'more-specific', '20:00')).toEqual({ 'to_attacker 17557': 42 });
    expect(await compared(whole, 'exact', '20:15')).toEqual({
      'to_attacker 17557': 3,
      'to_attacker 36561': 4,
      'to_victim 17557': 20,
      'to_victim 36561': 15,
    });
    expect(await compared(asAnnounced, 'exact', '20:15')).toEqual({
      'to_attacker 17557': 23,
      'to_attacker 36561': 13,
      'to_victim 36561': 6,
    });
  });
});
