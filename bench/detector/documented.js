// Incidents with a known culprit. Those in hijacks/ and mistakes/ were labelled by Shinyoung Cho and colleagues
// (grace71/bgp-hijacks-classifier), and those in recent/ by the authors of wuzheng1994/BIRD and hanklee97121/BEAR_BGP_EVENT_ANALYSIS.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { atLeast, atMost, figure } from '../measure.js';
import { accuses, analysed, describeRow, numbers } from './ask.js';
import { printTable } from './text-table.js';

/** The other rows of this hour are not about the leak, and we do not know whether they are true. */
const GOOGLE = {
  name: 'google-2017',
  culprits: [15169],
  kinds: ['leak'],
  concerns: (row) => /\b701 15169\b/.test(row.as_path),
};
const RECENT = [
  { name: 'recent/celer-2022', culprits: [209243], kinds: ['forged_path'] },
  { name: 'recent/verizon-leak-2019', culprits: [396531], kinds: ['leak'] },
  { name: 'recent/worldstream-leak-2024', culprits: [49981], kinds: ['leak'] },
  { name: 'recent/cablevision-leak-2021', culprits: [28548], kinds: ['leak'] },
];
/** An owner that writes a count as an AS harms nobody: the right kind is this cause, and whoever is listed is innocent. */
const PREPENDING = { cause: 'prepending_mistake' };
const MISTAKES = [
  { name: 'mistakes/prepend_135564', culprits: [197592], ...PREPENDING },
  { name: 'mistakes/prepend_140001', culprits: [43888], ...PREPENDING },
  { name: 'mistakes/typo_pfx_124336', culprits: [20495], kinds: ['hijack'] },
  { name: 'mistakes/typo_pfx_137931', culprits: [264238], kinds: ['hijack'] },
  { name: 'mistakes/typo_asn_152909', culprits: [265790], kinds: ['hijack'] },
];
/** Release 8d8e98c listed all the hijacks but these. */
const NEVER_LISTED = ['carlson_1', 'sky_1', 'backconnect_5', 'petersburg_unused_1', 'petersburg_unused_2'];

/** The kind is what the routes show: a hijack where the culprit is the origin, and a forged path where another AS is. */
function hijacksIn(file) {
  return parse(readFileSync(file), { columns: true }).map(({ name, prefix, culprit, origins_seen }) => ({
    name: `hijacks/${name}`,
    culprits: numbers(culprit),
    kinds: numbers(origins_seen).map((asn) => (numbers(culprit).includes(asn) ? 'hijack' : 'forged_path')),
    concerns: (row) => row.prefix === prefix,
  }));
}

/** What the listed rows, and those of --all, make of an incident. Without `concerns`, the trace holds nothing else. */
export function scoreIncident({ culprits, kinds, cause, concerns = () => true }, listed, all) {
  const namesCulprit = (row) => culprits.includes(row.suspect_asn);
  const about = (rows) => rows.filter((row) => accuses(row) && (namesCulprit(row) || concerns(row)));
  const hasKind = (row) => (cause ? row.cause === cause : kinds.includes(row.kind));
  const blamed = about(listed).filter((row) => row.suspect_asn !== null && (cause || !namesCulprit(row)));
  return {
    isFound: about(all).length > 0,
    isListed: about(listed).length > 0,
    hasKind: about(all).some(hasKind),
    hasSuspect: about(all).some(namesCulprit),
    isRight: about(all).some((row) => hasKind(row) && namesCulprit(row)),
    isListedRight: about(listed).some((row) => hasKind(row) && namesCulprit(row)),
    innocents: [...new Set(blamed.map((row) => row.suspect_asn))],
  };
}

function printScores(scores) {
  const marks = ({ isFound, isListed, hasKind, hasSuspect }) =>
    [isFound, isListed, hasKind, hasSuspect].map((is) => (is ? 'yes' : 'no'));
  printTable('Documented incidents; all but "listed" and the innocent are judged under --all', [
    ['', 'found', 'listed', 'right kind', 'right suspect', 'innocent ASes listed'],
    ...scores.map((score) => [score.name, ...marks(score), score.innocents.join(' ') || '-']),
  ]);
}

export function scoreDocumented(data, folder) {
  const notes = [];
  const analyse = (incident) => {
    const input = join(data, 'incidents', incident === GOOGLE ? incident.name : `${incident.name}.txt.gz`);
    return { incident, ask: analysed(join(folder, `${basename(incident.name)}.db`), input) };
  };
  const score = ({ incident, ask }, ...flags) => {
    const [name, all] = [incident.name + (flags.length > 0 ? ', as-rel' : ''), ask('--all', ...flags)];
    notes.push(`${name}: AS${incident.culprits.join(', AS')}`, ...all.filter(accuses).map(describeRow), '');
    return { name, ...scoreIncident(incident, ask(...flags), all) };
  };
  const plain = (incident) => score(analyse(incident));
  const [google, hijacks] = [plain(GOOGLE), hijacksIn(join(data, 'incidents/hijacks/truth.csv')).map(plain)];
  const recent = RECENT.map(analyse);
  const sets = {
    'recent/': recent.map((one) => score(one)),
    'recent/ with as-rel': recent.map((one) => score(one, '--as-rel', join(data, 'side/20180101.as-rel.txt.bz2'))),
    'mistakes/': MISTAKES.map(plain),
  };
  printScores([google, ...hijacks, ...Object.values(sets).flat()]);
  writeFileSync(join(folder, 'documented.txt'), notes.join('\n'));
  const count = (scores, key) => scores.filter((one) => one[key]).length;
  const innocents = (name, scores) =>
    figure(`${name}: innocent ASes listed`, scores.flatMap((one) => one.innocents).length, '');
  const kept = hijacks.filter(({ name }) => !NEVER_LISTED.includes(basename(name)));
  return [
    atLeast(1, figure("Google's leak: listed with the right kind and suspect", count([google], 'isListedRight'), '')),
    atLeast(
      kept.length,
      figure(`hijacks/: still listed, of ${kept.length} that the release listed`, count(kept, 'isListed'), ''),
    ),
    figure(
      `hijacks/: listed with the right kind and suspect, of ${hijacks.length}`,
      count(hijacks, 'isListedRight'),
      '',
    ),
    innocents('hijacks/', hijacks),
    ...Object.entries(sets).flatMap(([name, scores]) => [
      atLeast(
        scores.length,
        figure(`${name}: found with the right kind and suspect, of ${scores.length}`, count(scores, 'isRight'), ''),
      ),
      atMost(0, innocents(name, scores)),
    ]),
  ];
}
