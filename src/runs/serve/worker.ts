/** The program of a process that `Workers` starts. It ends when the server does. */
import { answerTo } from './answer.js';

const [database] = process.argv.slice(2);

// An answer that cannot be sent has nobody left to want it.
process.on('message', (url: string) => process.send?.(answerTo(database, url), () => {}));
