// How soon `serve` answers, alone and under many clients.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { atLeast, atMost, bgptrace, figure, freshAnalysis, median, seconds } from '../measure.js';

export const needsData = true;

const CLIENTS = 50;
const PREFIX = 'prefix/208.65.153.0/24';
const OTHER_PAGES = ['', 'incidents', 'as/17557', 'report'];

/** Each use has a new server, which has kept no answer and compiled nothing yet. */
async function withServer(db, use) {
  const [program, ...args] = bgptrace('serve', '--db', db, '--listen', '0');
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(child, 'exit');
  try {
    const [said] = await once(child.stderr, 'data');
    const [url] = /http:\S+/.exec(said) ?? [];
    if (!url) throw new Error(`serve failed: ${said}`);
    const get = async (path) => {
      const began = performance.now();
      const response = await fetch(url + path);
      const text = await response.text();
      return { status: response.status, text, seconds: (performance.now() - began) / 1000 };
    };
    // This waits for its first process to start.
    await get('alerts');
    return await use(get);
  } finally {
    child.kill();
    await ended;
  }
}

async function firstAnswer(db, path, runs, expected = 200) {
  const times = [];
  for (let run = 0; run < runs; run++) {
    const answer = await withServer(db, (get) => get(path));
    if (answer.status !== expected) throw new Error(`/${path} gave status ${answer.status}`);
    times.push(answer.seconds);
  }
  return figure(`three days of 2008: /${path}${expected === 200 ? '' : ', refused'}`, median(times), 's');
}

/** Each client asks for the page of another incident or prefix, and must get that one. */
async function crowd(get) {
  const rows = JSON.parse((await get('incidents?all=1&format=json')).text);
  const prefixes = [...new Set(rows.map(({ prefix }) => prefix))].slice(0, CLIENTS / 2);
  const asked = [
    ...prefixes.map((prefix) => [`prefix/${prefix}`, `<title>Routes to ${prefix}<`]),
    ...rows.slice(0, CLIENTS / 2).map(({ id }) => [`incidents/${id}`, id]),
  ];
  const answers = await Promise.all(asked.map(([path]) => get(path)));
  const served = answers.filter(({ status, text }, i) => status === 200 && text.includes(asked[i][1]));
  for (const [i, answer] of answers.entries())
    if (!served.includes(answer))
      console.error(`/${asked[i][0]} gave ${answer.status}: ${/<main>\s*(.{0,200})/.exec(answer.text)?.[1]}`);
  return [
    atLeast(CLIENTS, figure(`${CLIENTS} clients at once: those that got their page`, served.length, '')),
    figure(`${CLIENTS} clients at once: the longest wait`, Math.max(...answers.map((one) => one.seconds)), 's'),
  ];
}

export async function measure(db, runs) {
  const figures = [
    atMost(1, await firstAnswer(db, PREFIX, runs)),
    atMost(1, await firstAnswer(db, 'prefix/0.0.0.0/0', runs, 422)),
  ];
  for (const path of OTHER_PAGES) figures.push(await firstAnswer(db, path, runs));
  return [...figures, ...(await withServer(db, crowd))];
}

export default function serve({ data, scratch, runs }) {
  const db = join(scratch, 'serve.db');
  seconds(freshAnalysis(db, join(data, 'routeviews-2008'), join(data, 'incidents/youtube-2008')));
  return measure(db, runs);
}
