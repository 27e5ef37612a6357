export { addMessages, skipMessages } from './messages.js';
export { writeEntry } from './rib-entry.js';
