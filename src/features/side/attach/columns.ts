import { column, optional, type RowOf } from '../../../output/columns.js';
import { DATE_SOURCES, SIDE_KINDS } from '../kinds.js';

export const ATTACHMENT_COLUMNS = {
  id: column.text('its name for --remove', { rank: 'key' }),
  kind: column.choice(SIDE_KINDS, 'what it holds', { rank: 'key' }),
  date: column.time('the time that it describes', { rank: 'key' }),
  date_from: column.choice(DATE_SOURCES, 'where the date was taken from', { rank: 'answer' }),
  records: column.count('its links, ASes, VRPs or route objects', { rank: 'answer' }),
  registry: optional(column.text('for the IRR, the source that most of its objects name')),
  file: column.text('the path or URL that it was read from', { rank: 'answer' }),
};

export type AttachmentRow = RowOf<typeof ATTACHMENT_COLUMNS>;
