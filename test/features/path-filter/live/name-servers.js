import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ask } from '../../../../src/features/path-filter/live/dns/query.js';
import { daemon, freePort, until } from '../../../support/daemons.js';
import { tempDir } from '../../../support/data.js';

/** Versions of the zone `example.`, signed with ldns and served by NSD. */
export class NameServers {
  folder = tempDir();
  running = [];

  tool(name, ...args) {
    return execFileSync(name, args, { cwd: this.folder, encoding: 'utf8' }).trim();
  }

  /** A key-signing and a zone-signing key, and the DS of the first. */
  keys(...algorithm) {
    const names = [['-k'], []].map((role) => this.tool('ldns-keygen', '-a', ...algorithm, ...role, 'example.'));
    return { names, ds: readFileSync(join(this.folder, `${names[0]}.ds`), 'utf8') };
  }

  async serve(
    address,
    { serial = 2, keys, signing = [], origin = 'example.', moreRecords = '', soa = 'NS1.Example. host\\.master' },
  ) {
    const zone = `${address}.zone`;
    const records = `@ SOA ${soa} ${serial} 3600 600 86400 60\n@ NS ns2.example.\n@ NS Ns1.example.\n`;
    writeFileSync(join(this.folder, zone), `$ORIGIN ${origin}\n$TTL 300\n${records}${moreRecords}\n`);
    if (keys) this.tool('ldns-signzone', ...signing, '-f', `${zone}.signed`, zone, ...keys.names);
    const port = await freePort();
    const settings = ['username', 'database', 'pidfile', 'xfrdfile'].map((name) => `  ${name}: ""`).join('\n');
    writeFileSync(
      join(this.folder, `${address}.conf`),
      `server:\n  ip-address: ${address}@${port}\n${settings}\n  zonesdir: "."\n  xfrdir: "."\n  rrl-ratelimit: 0
  zonelistfile: "${address}.list"\n  nsid: "ascii_site-${address}"\nremote-control:\n  control-enable: no
zone:\n  name: ${origin}\n  zonefile: ${keys ? `${zone}.signed` : zone}\n`,
    );
    const nsd = daemon('nsd', ['-d', '-c', `${address}.conf`], this.folder);
    this.running.push(nsd);
    const query = { server: { address, port }, zone: origin.slice(0, -1), type: 'SOA', timeoutMs: 200 };
    await until(
      () => `NSD: ${nsd.output}`,
      async () => (await ask(query))?.flag_aa,
    );
    return `${address}:${port}`;
  }

  async stop() {
    await Promise.all(this.running.map((nsd) => nsd.stop()));
  }
}
