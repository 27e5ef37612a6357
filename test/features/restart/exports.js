// One small network in the words of each router's export. a, b and c share a LAN, and d hangs on a and c.

export const IDS = { a: '192.0.2.1', b: '192.0.2.2', c: '192.0.2.3', d: '192.0.2.4' };
const DESIGNATED = '198.51.100.1';
/** Each router's metric to a neighbour or to the LAN. c has two links to d. */
const ADJACENCIES = {
  a: [
    ['lan', 5],
    ['d', 30],
  ],
  b: [['lan', 6]],
  c: [
    ['lan', 7],
    ['d', 25],
    ['d', 20],
  ],
  d: [
    ['a', 31],
    ['c', 21],
    ['c', 25],
  ],
};
const ON_LAN = ['a', 'b', 'c'];

export const LINKS = { 'a~b~c': '5 6 7', 'a~d': '30 31', 'c~d': '20 21' };
export const OSPF_LINKS = Object.fromEntries(
  Object.entries(LINKS).map(([name, metrics]) => [name.replace(/[a-d]/g, (router) => IDS[router]), metrics]),
);

const each = (items, text) => items.map(text).join('');
const routers = (text) => each(Object.entries(ADJACENCIES), ([router, links]) => text(router, links));

export function ciscoOspf({ area = 0, process = 1, sequence = '80000002', metricOf = (metric) => metric } = {}) {
  const heading = (kind) =>
    `\n            OSPF Router with ID (${IDS.a}) (Process ID ${process})\n\n\t\t${kind} Link States (Area ${area})\n`;
  const head = (id, length) =>
    `\n  LS age: 7\n  Link State ID: ${id}\n  LS Seq Number: ${sequence}\n  Length: ${length}\n`;
  const link = (type, label, id, metric) =>
    `\n    Link connected to: ${type}\n     (Link ID) ${label}: ${id}\n      Number of MTID metrics: 0\n       TOS 0 Metrics: ${metric}\n`;
  const routerLsas = routers(
    (router, links) =>
      `${head(IDS[router], 36 + 12 * links.length)}  Number of Links: ${links.length + 1}\n${each(
        links,
        ([to, metric]) =>
          to === 'lan'
            ? link('a Transit Network', 'Designated Router address', DESIGNATED, metricOf(metric))
            : link('another Router (point-to-point)', 'Neighboring Router ID', IDS[to], metricOf(metric)),
      )}${link('a Stub Network', 'Network/subnet number', IDS[router], 0)}`,
  );
  const lan =
    head(`${DESIGNATED} (address of Designated Router)`, 36) +
    each(ON_LAN, (router) => `\tAttached Router: ${IDS[router]}\n`);
  return [
    `a#show ip ospf database router\n${heading('Router')}${routerLsas}`,
    `a#show ip ospf database network\n${heading('Net')}${lan}`,
  ];
}

export function junosOspf() {
  const head = (type, id, length) =>
    `${type} ${id === IDS.a ? '*' : ' '}${id}   ${IDS.a}   0x80000002   7  0x22 0x1a2b  ${length}\n`;
  const tail = '  Aging timer 00:59:53\n';
  const link = ([to, metric]) =>
    `  id ${IDS[to] ?? DESIGNATED}, data 203.0.113.1, Type ${to === 'lan' ? 'Transit (2)' : 'PointToPoint (1)'}\n    Topology count: 0, Default metric: ${metric}\n`;
  return `user@a> show ospf database extensive\n\n    OSPF database, Area 0.0.0.0\n${routers(
    (router, links) =>
      `${head('Router ', IDS[router], 60)}  bits 0x0, link count ${links.length}\n${each(links, link)}${tail}`,
  )}${head('Network', DESIGNATED, 36)}  mask 255.255.255.0\n${each(ON_LAN, (router) => `  attached router ${IDS[router]}\n`)}${tail}`;
}

export function frrOspfJson(attached = 'attachedRouters') {
  const head = (linkStateId) => ({ lsaAge: 7, linkStateId, lsaSeqNumber: '80000002', length: 36 });
  const link = ([to, tos0Metric]) =>
    to === 'lan'
      ? { linkType: 'a Transit Network', designatedRouterAddress: DESIGNATED, tos0Metric }
      : { linkType: 'another Router (point-to-point)', neighborRouterId: IDS[to], tos0Metric };
  const routerLsas = Object.entries(ADJACENCIES).map(([router, links]) => ({
    ...head(IDS[router]),
    numOfLinks: links.length,
    routerLinks: Object.fromEntries(links.map((one, i) => [`link${i}`, link(one)])),
  }));
  const lan = { ...head(DESIGNATED), [attached]: Object.fromEntries(ON_LAN.map((router) => [IDS[router], {}])) };
  return [
    { routerLinkStates: { areas: { '0.0.0.0': routerLsas } } },
    { networkLinkStates: { areas: { '0.0.0.0': [lan] } } },
  ].map((document) => `${JSON.stringify(document, null, 1)}\n`);
}

const systemId = (router) => `0000.0000.000${IDS[router].at(-1)}`;
export const HOSTNAMES = `Level  System ID      Dynamic Hostname\n${routers((router) => `${router === 'a' ? '     *' : '2     '} ${systemId(router)} ${router}\n`)}`;

const DIALECTS = {
  ios: {
    heading: 'Tag core:\nIS-IS Level-2 Link State Database:\n',
    head: (id) => `${id}   * 0x00000002   0x1A2B     900/*     0/0/0\n`,
    neighbour: (to, circuit, metric) =>
      `  Metric: ${metric}    IS-Extended ${to}.${circuit}\n  Metric: 1    IS (MT-IPv6) ${to}.${circuit}\n`,
    end: '',
  },
  xr: {
    heading: 'IS-IS core (Level-2) Link State Database\n',
    head: (id) => `${id}     0x00000002   0x1a2b     900  /1200     0/0/0\n`,
    neighbour: (to, circuit, metric) =>
      `  Metric: ${metric}    IS-Extended ${to}.${circuit}\n  Metric: 1    MT (IPv6 Unicast) IS-Extended ${to}.${circuit}\n`,
    end: '\n Total Level-2 LSP count: 5     Local Level-2 LSP count: 1\n',
  },
  nxos: {
    heading: 'IS-IS Process: core LSP database VRF: default\nIS-IS Level-2 Link State Database\n',
    head: (id) => `${id}     0x00000002   0x1A2B    900       0/0/0/3\n`,
    neighbour: (to, circuit, metric) =>
      `    Extended IS   :  ${to}.${circuit}    Metric : ${metric}\n    MtExtend IS   :  ${to}.${circuit}    Metric : 1\n\t\t    ${to}.${circuit}    Metric : 1\n`,
    end: '',
  },
  frr: {
    heading:
      'Area core:\nIS-IS Level-2 link-state database:\nLSP ID      PduLen  SeqNumber   Chksum  Holdtime  ATT/P/OL\n',
    head: (id) => `${id}     109   0x00000002  0x1a2b    900    0/0/0\n`,
    neighbour: (to, circuit, metric) => `  Extended Reachability: ${systemId(to)}.${circuit} (Metric: ${metric})\n`,
    end: '\n    5 LSPs\n',
  },
};

export function isis(dialect) {
  const { heading, head, neighbour, end } = DIALECTS[dialect];
  const lan = head('a.01-00') + each(ON_LAN, (router) => neighbour(router, '00', 0));
  const lsps = routers(
    (router, links) =>
      `${head(`${router}.00-00`)}  Hostname: ${router}\n${each(links, ([to, metric]) => (to === 'lan' ? neighbour('a', '01', metric) : neighbour(to, '00', metric)))}${router === 'a' ? lan : ''}`,
  );
  return heading + lsps + end;
}
