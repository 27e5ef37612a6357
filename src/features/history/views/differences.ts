import { changedParts, PARTS, samePath } from '../../../formats/bgp/attribute-set.js';
import { MAX_WORDS } from '../../../formats/bgp/canonical-form.js';
import type { Entry } from '../reader/entry.js';

const sets = new Int32Array(2 * MAX_WORDS);

/** The names of the attributes in which two sets in canonical form differ, with a space between them. */
export function differingAttributes(words: Int32Array, a: number, b: number): string {
  const parts = changedParts(words, a, b);
  const names = parts === 0 ? [] : PARTS.filter((_, bit) => parts & (1 << bit));
  return (samePath(words, a, b) ? names : ['as_path', ...names]).join(' ');
}

/** The same for two rows that have attributes. */
export function differences(a: Entry, b: Entry): string {
  const second = a.writeAttributes(sets, 0);
  b.writeAttributes(sets, second);
  return differingAttributes(sets, 0, second);
}

/** A segment stores each path and each rest once, so within one their numbers tell. */
export const haveSamePath = (a: Entry, b: Entry): boolean =>
  a.segment === b.segment ? a.path === b.path : a.pathText === b.pathText;

export const haveSameAttributes = (a: Entry, b: Entry): boolean =>
  a.segment === b.segment ? a.path === b.path && a.rest === b.rest : differences(a, b) === '';
