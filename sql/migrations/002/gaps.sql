-- Time inside an input that it does not cover: from the last record before a silence to the first after it.
CREATE TABLE input_gaps (
  input_id INTEGER NOT NULL REFERENCES inputs ON DELETE CASCADE,
  start INTEGER NOT NULL,
  end INTEGER NOT NULL
) STRICT;
CREATE INDEX input_gaps_by_input ON input_gaps (input_id, start);

-- More than five minutes of counted time that no input covers, and any time between two spans, whatever a shard
-- read there on its way to its start. An input covers the stretches between its own gaps. A brief RIB dump
-- covers nothing.
DROP VIEW gaps;
CREATE VIEW gaps AS
WITH bounds AS (
  SELECT collector_id, start, end, iif(start = min(start) OVER (PARTITION BY collector_id), 0, start) AS since FROM spans
), beginnings AS (
  SELECT id, first_time FROM inputs UNION ALL SELECT input_id, end FROM input_gaps
), stretches AS (
  SELECT collector_id, id, kind, beginnings.first_time, coalesce(
    (SELECT min(start) FROM input_gaps WHERE input_id = inputs.id AND start >= beginnings.first_time), last_time
  ) AS last_time
  FROM beginnings JOIN inputs USING (id)
), covered AS (
  SELECT collector_id, id, start AS span, max(first_time, since) AS first, min(last_time, end) AS last
  FROM stretches JOIN bounds USING (collector_id)
  WHERE first_time <= end AND last_time >= since
    AND NOT (kind = 'rib' AND last_time - first_time <= 60 AND first_time > start AND last_time < end)
)
SELECT collector_id, start, end FROM (
  SELECT collector_id, span, max(span) OVER earlier AS span_before, max(last) OVER earlier AS start, first AS end
  FROM covered
  WINDOW earlier AS (PARTITION BY collector_id ORDER BY first, id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
WHERE span > span_before OR (end - start > 300 AND end > span);
