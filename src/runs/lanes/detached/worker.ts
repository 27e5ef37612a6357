/** The thread of the detached reducers. */
import { serialize } from 'node:v8';
import { serve } from '../../../base/serve.js';
import { releaseRoom } from '../../../base/shared-rooms.js';
import type { DetachedContext, Feature, NumberedPeer, Reducer } from '../../../engine/feature.js';
import { PREFIX_RECORD, PrefixTable } from '../../../engine/tables/prefix-table.js';
import { featuresFor } from '../../features.js';
import {
  type DetachedAnswer,
  type DetachedJob,
  type DetachedStart,
  END,
  FIRST_WORD,
  PEER,
  PREFIX,
  TICK,
  TIME,
} from './jobs.js';

/** A reducer, with its own copies of the collector's prefixes and peers. */
interface Running {
  reducer: Reducer;
  prefixes: PrefixTable;
  peers: NumberedPeer[];
}

const running = new Map<number, Running>();
/** To the job in hand. */
let answer: DetachedAnswer;

/** Prefixes come in the order of their ids, and so get the same ids here. */
function learn({ prefixes, peers }: Omit<Running, 'reducer'>, job: DetachedJob): void {
  for (let at = 0; at < job.prefixes.length; at += PREFIX_RECORD) prefixes.internRecord(job.prefixes, at);
  for (const [index, asn] of job.asns.entries()) if (peers[index]?.asn !== asn) peers[index] = { index, asn };
}

/** A reducer that loads a checkpoint needs its prefixes first. */
function start(job: DetachedJob): Running {
  const { settings, feature, saved, version, collectorName, countFrom, isRehearsal } = job.start as DetachedStart;
  const { detachableReducer } = featuresFor(settings).find(({ name }) => name === feature) as Required<Feature>;
  const known = { prefixes: new PrefixTable(), peers: [] };
  learn(known, job);
  const context: DetachedContext = {
    ...known,
    collectorName,
    countFrom,
    isRehearsal,
    addRow: (table, row) => answer.rows.push([table, row]),
    warn: (sentence) => answer.warnings.add(sentence),
  };
  return { ...known, reducer: detachableReducer(context, saved, version) };
}

function deliver({ reducer, peers }: Running, events: Int32Array): void {
  for (let at = 0; at < events.length; at = events[at + END]) {
    const peer = events[at + PEER];
    const time = events[at + TIME] >>> 0;
    if (peer === TICK) reducer.tick?.(time);
    else reducer.receive(peers[peer], events[at + PREFIX], time, events, at + FIRST_WORD, events[at + END]);
  }
}

serve<DetachedJob, DetachedAnswer>(async (job) => {
  answer = { rows: [], warnings: new Set() };
  const own = running.get(job.reducer) ?? start(job);
  if (job.start) running.set(job.reducer, own);
  else learn(own, job);
  deliver(own, job.events);
  releaseRoom(job.events);
  if (job.last?.call === 'save') answer.saved = serialize(await own.reducer.save());
  else if (job.last?.call === 'finish') await own.reducer.finish(job.last.time);
  else if (job.last?.call === 'close') running.delete(job.reducer);
  return answer;
});
