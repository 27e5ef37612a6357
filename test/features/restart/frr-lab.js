// Real FRR routers that speak OSPF, each in a network namespace of its own. It needs root.
import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { vi } from 'vitest';

const run = async (program, ...args) => (await promisify(execFile)(program, args)).stdout;
export const until = (condition) => vi.waitFor(condition, { timeout: 150_000, interval: 500 });

export class Lab {
  #tag = `bgptrace-${randomBytes(4).toString('hex')}`;
  #folder = mkdtempSync(join(tmpdir(), 'bgptrace-frr-'));
  #daemons = new Map();
  #namespaces = [];

  /** `links` is `[[a, b, metric]]`. A router's interface bears the name of its neighbour. */
  constructor(links) {
    this.links = links;
    this.routers = [...new Set(links.flatMap((link) => link.slice(0, 2)))].sort();
  }

  idOf = (router) => `192.0.2.${this.routers.indexOf(router) + 1}`;
  #namespace = (router) => `${this.#tag}-${router}`;
  #ip = (router, ...args) => run('ip', '-n', this.#namespace(router), ...args);

  async start() {
    for (const router of this.routers) {
      await run('ip', 'netns', 'add', this.#namespace(router));
      this.#namespaces.push(this.#namespace(router));
      await this.#ip(router, 'link', 'set', 'lo', 'up');
      await this.#ip(router, 'addr', 'add', `${this.idOf(router)}/32`, 'dev', 'lo');
      mkdirSync(join(this.#folder, router));
      writeFileSync(join(this.#folder, router, 'zebra.conf'), '');
      writeFileSync(join(this.#folder, router, 'vtysh.conf'), '');
      writeFileSync(join(this.#folder, router, 'ospfd.conf'), this.#configuration(router));
    }
    for (const [i, [a, b]] of this.links.entries()) {
      await this.#ip(a, 'link', 'add', 'name', b, 'type', 'veth', 'peer', 'name', a, 'netns', this.#namespace(b));
      for (const [host, [router, device]] of [
        [a, b],
        [b, a],
      ].entries()) {
        await this.#ip(router, 'addr', 'add', `10.0.${i}.${host + 1}/30`, 'dev', device);
        await this.#ip(router, 'link', 'set', 'dev', device, 'up');
      }
    }
    await run('chown', '-R', 'frr:frr', this.#folder);
    for (const router of this.routers) this.#spawn(router, 'zebra');
    await until(() => {
      const late = this.routers.filter((router) => !existsSync(join(this.#folder, router, 'zebra.vty')));
      if (late.length > 0) throw new Error(`zebra has not started on ${late}`);
    });
    for (const router of this.routers) this.#spawn(router, 'ospfd');
  }

  #configuration(router) {
    const interfaces = this.links
      .filter((link) => link.includes(router))
      .map(
        ([a, b, metric]) => `interface ${a === router ? b : a}
 ip ospf area 0
 ip ospf cost ${metric}
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 40
`,
      );
    return `${interfaces.join('')}interface lo
 ip ospf area 0
router ospf
 ospf router-id ${this.idOf(router)}
 capability opaque
 graceful-restart grace-period 600
 graceful-restart helper enable
 no graceful-restart helper strict-lsa-checking
`;
  }

  /** FRR keeps the state of a graceful restart at one fixed path, so each daemon sees its own folder there. */
  #spawn(router, daemon) {
    const home = join(this.#folder, router);
    const script = 'mkdir -p /run/frr && mount --bind "$0" /run/frr && exec "$@"';
    const files = ['-f', `${home}/${daemon}.conf`, '-i', `${home}/${daemon}.pid`, '-z', `${home}/zserv`];
    const command = [`/usr/lib/frr/${daemon}`, '-P', '0', ...files, '--vty_socket', home];
    const child = spawn('ip', ['netns', 'exec', this.#namespace(router), 'sh', '-c', script, home, ...command], {
      stdio: 'ignore',
    });
    this.#daemons.set(`${router} ${daemon}`, { child, ended: once(child, 'exit') });
  }

  vtysh(router, ...commands) {
    const home = join(this.#folder, router);
    return run('vtysh', '--config_dir', home, '--vty_socket', home, ...commands.flatMap((command) => ['-c', command]));
  }

  /** For each router, the neighbours to which its kernel sends each other router's traffic. */
  async kernelTables() {
    const tables = {};
    for (const router of this.routers) {
      const routes = JSON.parse(await this.#ip(router, '-json', 'route'));
      tables[router] = {};
      for (const other of this.routers.filter((name) => name !== router)) {
        const route = routes.find(({ dst }) => dst === this.idOf(other));
        tables[router][other] = (route?.nexthops ?? (route ? [route] : [])).map(({ dev }) => dev).sort();
      }
    }
    return tables;
  }

  async stopOspf(router) {
    const { child, ended } = this.#daemons.get(`${router} ospfd`);
    child.kill();
    await ended;
  }

  async failLink(a, b) {
    await this.#ip(a, 'link', 'set', 'dev', b, 'down');
    await this.#ip(b, 'link', 'set', 'dev', a, 'down');
  }

  async stop() {
    for (const { child } of this.#daemons.values()) child.kill('SIGKILL');
    await Promise.all([...this.#daemons.values()].map(({ ended }) => ended));
    for (const namespace of this.#namespaces) await run('ip', 'netns', 'del', namespace);
    rmSync(this.#folder, { recursive: true, force: true });
    // A daemon that is killed leaves its crash log's folder behind.
    for (const [name, { child }] of this.#daemons)
      rmSync(`/var/tmp/frr/${name.split(' ')[1]}.${child.pid}`, { recursive: true, force: true });
  }
}
