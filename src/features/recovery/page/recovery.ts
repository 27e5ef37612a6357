import { sum } from '../../../base/grouping.js';
import { counted, formatCount, formatShare } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import { type Block, type Finding, type Section, text } from '../../../output/page/model.js';
import { bytesOf, lengthOf, sentences, shareOf } from '../../../output/words.js';
import { type Scope, total } from '../../../query/page-scope.js';
import { uninferredNotes } from '../../../query/route-scope.js';
import { sessions, transfers as transfersReport } from '../../sessions/reports/sessions.js';
import { estimate } from '../pricing/estimate.js';
import { type PricedTransfer, pricedTransfers } from '../pricing/priced-transfers.js';
import { DEFAULT_ENCODING_RATIO, DEFAULT_TIMERS, type RecoveryScheme, SCHEMES } from '../schemes.js';
import { SCHEME_GUIDE, SCHEME_WORDS } from './schemes.js';
import { simulationBlocks } from './simulations.js';

/** A reset through which every scheme that can keep the old routes does keep them. */
const GRACEFUL = {
  downSeconds: 0,
  notification: 'none',
  timers: DEFAULT_TIMERS,
  ownSeconds: DEFAULT_TIMERS.restartSeconds,
} as const;

type Costs = Record<RecoveryScheme, number>;

function costsOf(transfers: PricedTransfer[], causeOf: (transfer: PricedTransfer) => PricedTransfer['cause']): Costs {
  const bytes = (scheme: RecoveryScheme): number =>
    sum(transfers, (one) => estimate(scheme, one.summary, causeOf(one), DEFAULT_ENCODING_RATIO).overhead.packed);
  return Object.fromEntries(SCHEMES.map((scheme) => [scheme, bytes(scheme)])) as Costs;
}

function resetFinding(scope: Scope, costs: Costs, allKept: boolean): Finding[] {
  const [resets, transfers] = [scope.all(sessions), scope.all(transfersReport)];
  if (resets.length + transfers.length === 0) return [];
  const [routes, unchanged] = [total(transfers, 'routes'), total(transfers, 'unchanged')];
  const unsure = transfers.some((row) => !row.table_known && row.added);
  const inferred = transfers.filter(({ source }) => source === 'inferred').length;
  const [cheapest] = SCHEMES.toSorted((a, b) => costs[a] - costs[b]);
  const how =
    inferred === 0
      ? ''
      : ` (${inferred > 1 && inferred === transfers.length ? 'all' : formatCount(inferred)} inferred from the updates)`;
  const detail = sentences(
    unchanged > 0 &&
      `${unsure ? 'At least ' : ''}${shareOf(unchanged, routes)} of the ${counted(routes, 'route')} sent had not changed.`,
    unchanged === 0 && routes > 0 && `The transfers carried ${counted(routes, 'route')}.`,
    costs[cheapest] < costs.full &&
      sentences(
        `Sending whole tables wasted ${unsure ? 'at least' : 'about'} ${bytesOf(costs.full)}.`,
        allKept ? 'The' : 'Had the old routes been kept through every outage, the',
        `cheapest way to recover (${SCHEME_WORDS[cheapest]}) would have wasted ${bytesOf(costs[cheapest])}.`,
      ),
  );
  const events = `${counted(resets.length, 'session reset')} and ${counted(transfers.length, 'table transfer')}`;
  const headline = `There ${resets.length === 1 ? 'was' : 'were'} ${events}${how}.`;
  return [{ headline, detail }];
}

function overhead(costs: Costs, title: string): Block {
  const name = (scheme: RecoveryScheme): string => `${scheme}: ${SCHEME_WORDS[scheme]}`;
  const lanes = SCHEMES.map((scheme) => ({
    label: name(scheme),
    value: bytesOf(costs[scheme]),
    pieces: [{ colour: 'calm', start: 0, end: costs[scheme] } as const],
  }));
  return {
    type: 'figure',
    title,
    chart: { type: 'lanes', lanes },
    legend: [{ colour: 'calm', label: 'estimated overhead in bytes, over all transfers' }],
    numbers: gridOf(
      [...SCHEMES],
      [
        ['Scheme', name, 'name'],
        ['Overhead (bytes)', (scheme) => costs[scheme]],
        ['Saving against full', (scheme) => formatShare(1 - costs[scheme] / costs.full)],
      ],
    ),
  };
}

function aboutPrices(transfers: PricedTransfer[], kept: number): string {
  const partial = transfers.filter(({ tableKnown, complete }) => !tableKnown || !complete).length;
  const assumed = transfers.some((transfer) => transfer.basisOf('gr') === 'supposed');
  return sentences(
    'After a reset, a peer sends its whole table again, however little of it has changed.',
    'Overhead is the bytes spent on anything but the routes that changed.',
    'A recovery scheme can cut it only if the old routes were kept while the session was down.',
    `Graceful restart would have kept them for ${kept === 0 ? 'none' : formatCount(kept)}`,
    `of the ${counted(transfers.length, 'transfer')}.`,
    kept < transfers.length &&
      'It gives them up when an outage outlasts its restart time, as a rule when a session ends with a NOTIFICATION, ' +
        "and when the peer's OPEN does not offer it or vouch for them.",
    `The schemes that compare tables keep them for ${lengthOf(DEFAULT_TIMERS.restartSeconds)} after any loss of the session.`,
    'frtr is priced for one round, which leaves a few routes wrong.',
    assumed &&
      'Some of this is supposed, as the trace lacks an OPEN or does not log an outage. ' +
        `With no OPEN, the peer is supposed to offer graceful restart, for ${lengthOf(DEFAULT_TIMERS.restartSeconds)}.`,
    partial > 0 &&
      `Only some routes of ${counted(partial, 'transfer')} are priced, ` +
        'as the table before was not wholly known or the transfer was cut short.',
  );
}

export function recoverySection(scope: Scope): Section {
  const transfers = pricedTransfers(scope.db, { collector: scope.collector });
  const kept = transfers.filter((one) => one.under('gr').kept).length;
  const actual = costsOf(transfers, ({ cause }) => cause);
  const ideal = costsOf(transfers, ({ cause }) => (cause === 'refresh' ? cause : GRACEFUL));
  const blocks: Block[] = [];
  if (transfers.length === 0)
    blocks.push(
      text(['There was no table transfer, so there is no reset to price.', ...uninferredNotes(scope.db)].join(' ')),
    );
  else if (actual.full === 0)
    blocks.push(
      text('There is no overhead to price: no transfer is known to have sent a route that the collector had.'),
    );
  else {
    blocks.push(text(aboutPrices(transfers, kept)));
    if (transfers.some((one) => one.under('gr').kept || one.under('frtr').kept))
      blocks.push(overhead(actual, 'Recovery overhead by scheme, as the resets happened'));
    if (kept < transfers.length)
      blocks.push(overhead(ideal, 'Recovery overhead by scheme, had the old routes always been kept'));
  }
  blocks.push(...simulationBlocks(scope));
  return {
    id: 'recovery',
    title: 'Recovery',
    findings: resetFinding(scope, ideal, kept === transfers.length),
    blocks: blocks.some(({ type }) => type === 'figure') ? [...blocks, SCHEME_GUIDE] : blocks,
  };
}
