-- Side data, which `bgptrace attach` stores. Of several with the same date, the later row was attached later.
CREATE TABLE attachments (
  -- It follows from the kind, the date and the digest, so it is the same in every database.
  id TEXT PRIMARY KEY,
  kind TEXT NOT NULL,
  date INTEGER NOT NULL,
  -- 'given', 'content', 'name' or 'guess'.
  date_from TEXT NOT NULL,
  records INTEGER NOT NULL,
  -- For a dump of the IRR: its registry, and 'route', 'route6' or 'route route6'.
  registry TEXT,
  objects TEXT,
  -- The path or URL that it was read from.
  file TEXT NOT NULL,
  -- SHA-256 of the content.
  digest TEXT NOT NULL,
  -- Sorted tables, in a form that only bgptrace reads. It comes last, so that SQLite can list the rest without it.
  content BLOB NOT NULL
) STRICT;
