import { type Question, Subject } from '../../features/history/views/subject.js';
import { DEFAULT_DATABASE } from '../../store/database.js';
import { openHistory } from './open.js';

/** What `history` asks of a database, as a command and as a function. Close its history when done. */
export function storedSubject(path: string | undefined, question: Question): Subject {
  const { history, filters } = openHistory(path ?? DEFAULT_DATABASE, question.filters);
  return new Subject(history, { ...question, filters });
}
