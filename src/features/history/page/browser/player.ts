/** Runs in the browser: shows the routes at the slider's time. It is put into the page whole, so it imports only types. */
import type { Recording } from '../recording.js';

type Route = Recording['routes'][number];

/** Playing visits the changes, and skips some if it would otherwise take more frames than this. */
const MOST_FRAMES = 120;
const FRAME_MILLISECONDS = 250;
const THINNEST_LINK = 1.3;
const WIDEST_LINK = 6;

const one = <T extends Element = HTMLElement>(selector: string): T => document.querySelector(selector) as T;
const all = <T extends Element = HTMLElement>(selector: string): T[] => [...document.querySelectorAll<T>(selector)];

const { start, step, root, query, groups, peers, prefixes, paths, routes }: Recording = JSON.parse(
  one('#recording').textContent,
);
const slider = one<HTMLInputElement>('#time');
const clock = one<HTMLInputElement>('#clock');
/** The charts that show the slider's time, and not the whole of the history. */
const areas = all('.area:not(.whole *)');
const playButton = one('#play');
const [nodes, links] = ['.node', '.link'].map((kind) => all<SVGElement>(`#graph ${kind}`));
const last = Math.floor((Number(slider.max) - start) / step);
const times = [
  ...routes.flatMap((route) => route.slice(3)),
  ...groups.flatMap((group) => group.changes.map(([at]) => at)),
];
const changes = [...new Set([0, last, ...times])].filter((at) => at <= last).sort((a, b) => a - b);
let timer: number | undefined;
/** Until the reader has chosen a time, the slider stands where the page put it, and Play starts from the beginning. */
let isChosen = false;

const position = (): number => (slider.valueAsNumber - start) / step;
const isLive = (route: Route, at: number): boolean => route.slice(3).filter((time) => time <= at).length % 2 === 1;

const isoTime = (at: number): string => new Date((start + at * step) * 1000).toISOString().slice(0, 19);
const stamp = (at: number): string => isoTime(at).replace('T', ' ');

/** The text, in which a served page makes a link of the first group of each match. */
function linked(text: string, subject: RegExp, folder: string): (Node | string)[] {
  if (root === undefined) return [text];
  const link = (words: string): Node =>
    Object.assign(document.createElement('a'), {
      href: `${root}${folder}/${words.replace(/^AS/, '')}${query}`,
      textContent: words,
    });
  return text.split(subject).map((part, i) => (i % 2 === 1 ? link(part) : part));
}

function rowOf([peer, prefix, path]: Route): HTMLElement {
  const row = document.createElement('tr');
  const cell = (kind: string, ...content: (Node | string)[]): void =>
    Object.assign(row.insertCell(), { className: kind }).append(...content);
  const swatch = Object.assign(document.createElement('span'), { className: 'swatch' });
  swatch.style.setProperty('--is', groups[paths[path].group].colour);
  cell('name', swatch, ...linked(peers[peer], /^(AS\d+)/, 'as'));
  if (prefixes[prefix]) cell('name', ...linked(prefixes[prefix], /^([\da-f.:]+\/\d+)$/, 'prefix'));
  cell('prose', ...linked(paths[path].text, /(?<![\d…])([1-9]\d*)(?![\d…])/, 'as'));
  return row;
}

/**
 * Gives each part of the graph the colours of the first two groups that use it, and a width for its peers. A peer has the colour of
 * its own routes, and not that of a stale path through it.
 */
function paint(parts: SVGElement[], kind: 'nodes' | 'links', live: Route[]): void {
  const uses = parts.map(() => ({ groups: new Set<number>(), own: new Set<number>(), peers: new Set<number>() }));
  for (const [peer, , path] of live) {
    for (const part of paths[path][kind]) {
      uses[part].groups.add(paths[path].group);
      uses[part].peers.add(peer);
      if (kind === 'nodes' && part === paths[path].nodes.at(-1)) uses[part].own.add(paths[path].group);
    }
  }
  for (const [i, { style, classList }] of parts.entries()) {
    const [first, second] = [...(uses[i].own.size > 0 ? uses[i].own : uses[i].groups)].sort((a, b) => a - b);
    classList.toggle('idle', first === undefined);
    if (first === undefined) continue;
    style.setProperty('--is', groups[first].colour);
    style.setProperty('--also', groups[second]?.colour ?? 'none');
    style.setProperty('--width', `${Math.min(WIDEST_LINK, THINNEST_LINK * Math.sqrt(uses[i].peers.size))}px`);
  }
}

function show(): void {
  const at = position();
  clock.value = `${stamp(at)} UTC`;
  one('#refusal').textContent = '';
  for (const area of areas) area.style.setProperty('--now', `${(100 * at) / (last + 1)}%`);
  for (const [i, holder] of all('#counts b').entries()) {
    const count = groups[i].changes.reduce((total, [time, gain]) => total + (time <= at ? gain : 0), 0);
    holder.textContent = `${count} ${count === 1 ? 'peer' : 'peers'}`;
  }
  slider.ariaValueText = [clock.value, ...all('#counts li').map((item) => item.textContent)].join(', ');
  const live = routes.filter((route) => isLive(route, at));
  paint(nodes, 'nodes', live);
  paint(links, 'links', live);
  // What comes later in a drawing lies on top.
  one('#graph').prepend(...links.filter(({ classList }) => classList.contains('idle')));
  const undrawn = live.filter(([, , path]) => paths[path].nodes.length === 0).length;
  one('#undrawn').textContent =
    live.length === 0
      ? 'No route is known at this time.'
      : undrawn > 0
        ? `The graph has no room for ${undrawn.toLocaleString('en')} of the ` +
          `${live.length.toLocaleString('en')} routes of this time.`
        : '';
  one('#routes tbody').replaceChildren(...live.map(rowOf));
}

function moveTo(at: number): void {
  slider.valueAsNumber = start + at * step;
  isChosen = true;
  show();
}

/** Puts the time in the address, for Back and for a shared link. Browsers limit how often, so not for each frame. */
function remember(): void {
  const hash = `#at=${isoTime(position())}Z`;
  if (isChosen && location.hash !== hash) history.replaceState(history.state, '', hash);
}

/** Epoch seconds of `2008-02-24 20:30:15`, in UTC or with an offset such as `+05:00`. The date or the seconds may be left out. NaN if it is no time. */
function timeOf(text: string): number {
  const [whole, date, hour = '0', minute = '00', second = '00', sign, hours = '0', minutes = '0'] =
    /^(\d{4}-\d\d-\d\d)?[t ]*(?:(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)?)? *(?:z|utc)? *(?:([+-])([01]?\d):?([0-5]\d)?)?$/i.exec(
      text.trim(),
    ) ?? [];
  if (!/^[t ]*\d/i.test(whole ?? '')) return Number.NaN;
  const offset = (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
  const days = date ? [date] : [position(), 0, last].map((at) => isoTime(at + offset / step).slice(0, 10));
  const times = days.map((day) => Date.parse(`${day}T${hour.padStart(2, '0')}:${minute}:${second}Z`) / 1000 - offset);
  return times.find((time) => time >= start && time <= Number(slider.max)) ?? times[0];
}

/** Goes to a time that was typed or is in the address, or says why it cannot. */
function goTo(text: string): void {
  const time = timeOf(text);
  if (time >= start && time <= Number(slider.max)) moveTo(Math.floor((time - start) / step));
  else
    one('#refusal').textContent = Number.isNaN(time)
      ? `Write the time like ${stamp(position()).slice(11, 16)} or ${stamp(position())}, in UTC.`
      : `This page shows only ${stamp(0)} to ${stamp(last)} UTC.${one('.filters') ? ' Its filters choose another time.' : ''}`;
}

function followAddress(): void {
  const text = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('at');
  show();
  if (text !== null) goTo(text);
}

function skip(count: number): void {
  const at = position();
  const ahead = count > 0 ? changes.filter((time) => time > at) : changes.filter((time) => time < at).reverse();
  moveTo(ahead[Math.abs(count) - 1] ?? ahead.at(-1) ?? at);
}

function halt(): void {
  clearInterval(timer);
  timer = undefined;
  playButton.textContent = 'Play';
}

function pause(): void {
  halt();
  remember();
}

function play(): void {
  if (!isChosen || position() === last) moveTo(0);
  playButton.textContent = 'Pause';
  timer = setInterval(() => {
    skip(Math.ceil(changes.length / MOST_FRAMES));
    if (position() === last) pause();
  }, FRAME_MILLISECONDS);
}

/** Any move by hand stops the playing. */
function on<Name extends keyof HTMLElementEventMap>(
  target: HTMLElement,
  name: Name,
  move: (event: HTMLElementEventMap[Name]) => void,
): void {
  target.addEventListener(name, (event) => {
    move(event);
    pause();
  });
}

/** A graph that is larger than its frame opens where its paths fan out. */
function revealGraph(): void {
  const graph = one<SVGElement>('#graph');
  const frame = graph.parentElement as HTMLElement;
  const [from, level] = [graph.dataset.from, graph.dataset.level].map(Number);
  frame.scrollTo(from * graph.clientWidth, level * graph.clientHeight - frame.clientHeight / 2);
}
revealGraph();

/** A browser that loads the page anew after Back would close what the reader had opened. */
function keepFolds(): void {
  const folds = all<HTMLDetailsElement>('details');
  const were: boolean[] | undefined = history.state?.folds;
  for (const [i, fold] of folds.entries()) {
    if (were?.length === folds.length) fold.open = were[i];
    fold.addEventListener('toggle', () => history.replaceState({ folds: folds.map(({ open }) => open) }, ''));
  }
}
keepFolds();

const ARROWS: Record<string, number> = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

playButton.addEventListener('click', () => (timer === undefined ? play() : pause()));
slider.addEventListener('keydown', (event) => {
  if (!(event.key in ARROWS) || event.altKey || event.metaKey) return;
  event.preventDefault();
  halt();
  skip(ARROWS[event.key]);
  if (!event.repeat) remember();
});
slider.addEventListener('input', () => {
  halt();
  moveTo(position());
});
for (const name of ['change', 'keyup']) slider.addEventListener(name, remember);
on(clock, 'focus', () => clock.select());
on(clock, 'change', () => goTo(clock.value));
// Before a link is followed, so that Back finds the time that was playing.
document.addEventListener('click', ({ target }) => (target as Element).closest('a') && pause());
window.addEventListener('hashchange', () => {
  halt();
  followAddress();
});
on(one('#earlier'), 'click', () => skip(-1));
on(one('#later'), 'click', () => skip(1));
for (const button of all('[data-time]'))
  on(button, 'click', () => moveTo(Math.ceil((Number(button.dataset.time) - start) / step)));
for (const area of areas)
  on(area, 'click', ({ clientX }) => {
    const { left, width } = area.getBoundingClientRect();
    if (clientX >= left) moveTo(Math.round(((clientX - left) / width) * last));
  });
followAddress();
