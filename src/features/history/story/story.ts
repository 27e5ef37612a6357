import type { Subject } from '../views/subject.js';
export function storyLines(_s: Subject, _o: object): string[] {
  return [];
}
