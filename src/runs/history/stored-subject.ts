import type { History } from '../../features/history/reader/history.js';
import { type Question, Subject } from '../../features/history/views/subject.js';
import { outsideScope, requireInScope } from '../../query/route-scope.js';
import { DEFAULT_DATABASE } from '../../store/database.js';
import { openHistory } from './open.js';

/** A target of which a scoped database knows nothing is refused. */
export function subjectIn(history: History, question: Question): Subject {
  const { database, scope } = history;
  const { prefix, asn, name } = question.target;
  requireInScope(database, scope, prefix && [prefix]);
  const subject = new Subject(history, question);
  if (scope && asn !== undefined && !scope.origins.includes(asn) && subject.prefixes.length === 0)
    throw outsideScope(database, scope, name);
  return subject;
}

/** What `history` asks of a database, as a command and as a function. Close its history when done. */
export function storedSubject(path: string | undefined, question: Question): Subject {
  const { history, filters } = openHistory(path ?? DEFAULT_DATABASE, question.filters);
  try {
    return subjectIn(history, { ...question, filters });
  } catch (error) {
    history.close();
    throw error;
  }
}
