/** The instant at which a report reads the peers' tables. */
import { stamp } from '../output/words.js';
import { countedTime } from './observed.js';
import type { Query } from './query.js';

const lastSecond = (query: Query): number => Math.max(0, ...countedTime(query).map(({ end }) => end));

export const instantOf = (query: Query): number => query.request.at ?? lastSecond(query);

export function instantNotes(query: Query): string[] {
  const [at, last] = [instantOf(query), lastSecond(query)];
  return [
    at < last
      ? `These are the live routes at ${stamp(at)} UTC.`
      : `These are the live routes at the end of the trace, ${stamp(last)} UTC; --at gives an earlier instant.`,
    'Where no RIB dump or transfer made a table known, it holds only the routes that had an update.',
  ];
}
