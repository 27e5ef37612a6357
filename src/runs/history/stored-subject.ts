import { type Question, Subject } from '../../features/history/views/subject.js';
import { outsideScope, requireInScope } from '../../query/route-scope.js';
import { DEFAULT_DATABASE } from '../../store/database.js';
import { openHistory } from './open.js';

/** What `history` asks of a database, as a command and as a function. Close its history when done. */
export function storedSubject(path: string | undefined, question: Question): Subject {
  const { history, filters } = openHistory(path ?? DEFAULT_DATABASE, question.filters);
  const { database, scope } = history;
  const { prefix, asn, name } = question.target;
  try {
    requireInScope(database, scope, prefix && [prefix]);
    const subject = new Subject(history, { ...question, filters });
    if (scope && asn !== undefined && !scope.origins.includes(asn) && subject.prefixes.length === 0)
      throw outsideScope(database, scope, name);
    return subject;
  } catch (error) {
    history.close();
    throw error;
  }
}
