import { column, optional, type RowOf } from '../../output/columns.js';
import { CAUSES } from './reasons.js';

export const KINDS = ['hijack', 'forged_path', 'leak', 'outage'] as const;
export type Kind = (typeof KINDS)[number];

export const INCIDENT_COLUMNS = {
  id: column.text('names the incident, for `bgptrace incidents ID`', { rank: 'key' }),
  kind: column.choice(KINDS, 'what it looks like', { rank: 'key' }),
  score: column.count('the sum of its reasons; from 50 on it is listed by default', { rank: 'answer' }),
  start: column.time('when a peer first showed it', { rank: 'key' }),
  end: optional(column.time('when it was over; empty if that was not seen')),
  suspect_asn: optional(
    column.asn('the AS that seems to have caused it; empty if the routes cannot tell', {
      rank: 'answer',
      label: 'suspect',
    }),
  ),
  victim_asns: column.asns('the ASes whose prefixes it hit, those with the most first; of a leak, ten', {
    label: 'victims',
  }),
  prefixes: column.count('how many prefixes it hit', { rank: 'answer' }),
  prefix: column.prefix('the gravest of them'),
  peers: column.count('the peers that saw any of it, at all collectors'),
  as_path: optional(column.path('one of its paths, without prepending', { rank: 'aside' })),
  evidence: column.text('what was seen, in words', { rank: 'aside' }),
  collectors: column.list('the collectors that saw it', { rank: 'aside' }),
  reasons: column.list('the terms of the score, each as name:points', { rank: 'aside' }),
  unlisted_because: optional(column.text('why only --all lists it', { rank: 'aside' })),
  cause: optional(
    column.choice(CAUSES, 'the ordinary cause that explains it; empty for what is listed', { rank: 'aside' }),
  ),
  victim_count: column.count('how many ASes it hit, also those that victim_asns has no room for', { rank: 'aside' }),
};

/** A row of `bgptrace incidents --format json`. `bgptrace incidents --columns` says what each field means. */
export type IncidentRow = RowOf<typeof INCIDENT_COLUMNS>;
