// Alarms on days in which nothing was planted.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { atLeast, atMost, figure } from '../measure.js';
import { accuses, analysed, describeRow, epoch, isUnderWay, sideDataOf2008 } from './ask.js';

const DAY = ['--start', '2008-02-24', '--end', '2008-02-25'];
/** Pakistan Telecom's hijack of YouTube, and a leak that is model-labelled. */
const LEADERS = [17557, 37958];
/** A row is a labelled incident if it was under way within this many seconds of the label's start. */
const LABEL_SLACK = 1800;
const MOST = { onTheDay: 15, ordinary: 2, in2021: 2 };

function isLabelled(row, { kind, start, asn, prefix }) {
  const ases = accuses(row) ? [row.suspect_asn] : [row.suspect_asn, ...row.victim_asns];
  const isSame = accuses(row) === accuses({ kind }) && (ases.includes(Number(asn)) || row.prefix === prefix);
  return isSame && isUnderWay(row, epoch(start) - LABEL_SLACK, epoch(start) + LABEL_SLACK);
}

/** The counts of a day's listed rows, gravest first, against the rows of youtube-2008-labels.csv. */
export function scoreDay(rows, labels) {
  const alarms = rows.filter(accuses);
  const tally = (has) => {
    const some = labels.filter(has);
    return { of: some.length, listed: some.filter((label) => rows.some((row) => isLabelled(row, label))).length };
  };
  return {
    alarms: alarms.length,
    leaders: LEADERS.filter((asn) => alarms.slice(0, LEADERS.length).some((row) => row.suspect_asn === asn)).length,
    outages: tally(({ kind, label }) => kind === 'outage' && label.startsWith('plausible')),
    ordinary: tally(({ label }) => label.startsWith('ordinary')),
  };
}

function keepRows(file, rows, labels = []) {
  const note = (row) => labels.filter((label) => isLabelled(row, label)).map(({ label }) => `\n    Label: ${label}`);
  writeFileSync(file, rows.map((row) => `${describeRow(row)}${note(row).join('')}\n`).join(''));
}

function february2008(data, folder) {
  const labels = parse(readFileSync(join(data, 'incidents/youtube-2008-labels.csv')), { columns: true });
  const inputs = [join(data, 'routeviews-2008'), join(data, 'incidents/youtube-2008')];
  const ask = analysed(join(folder, '2008.db'), ...inputs, '--collector', 'routeviews');
  const figures = (name, file, flags) => {
    const rows = ask(...DAY, ...flags);
    keepRows(join(folder, file), rows, labels);
    const { alarms, leaders, outages, ordinary } = scoreDay(rows, labels);
    return [
      atMost(MOST.onTheDay, figure(`${name}: hijacks, forged paths and leaks`, alarms, '')),
      atLeast(LEADERS.length, figure(`${name}: YouTube and AS37958 in the first two`, leaders, '')),
      atLeast(outages.of, figure(`${name}: listed of ${outages.of} plausible outages`, outages.listed, '')),
      atMost(MOST.ordinary, figure(`${name}: listed of ${ordinary.of} labelled ordinary`, ordinary.listed, '')),
      figure(`${name}: all outages`, rows.length - alarms, ''),
    ];
  };
  return [
    ...figures('2008-02-24', '2008.txt', []),
    ...figures('2008-02-24, side data', '2008-with-side-data.txt', sideDataOf2008(data)),
  ];
}

function january2021(data, folder) {
  const rows = analysed(join(folder, '2021.db'), join(data, 'ris-rrc04-2021'), join(data, 'ris-rrc12-2021'))();
  keepRows(join(folder, '2021.txt'), rows);
  const alarms = rows.filter(accuses).length;
  return [
    atMost(MOST.in2021, figure('rrc04 and rrc12, 2021: hijacks, forged paths and leaks', alarms, '')),
    figure('rrc04 and rrc12, 2021: outages', rows.length - alarms, ''),
  ];
}

export const scoreRealDays = (data, folder) => [...february2008(data, folder), ...january2021(data, folder)];
