-- What lets a later run know an input again, and resume it. All are NULL for an input that format 1 stored.
-- `compression` may now also be xz or zstd, and names the outermost if there are several.

-- The first 64 bytes after decompression, and the CRC-32 of all `content_bytes`.
ALTER TABLE inputs ADD COLUMN lead BLOB;
ALTER TABLE inputs ADD COLUMN content_crc INTEGER;
-- A JSON array with a key for each of its first updates, which another format of the same updates has too.
ALTER TABLE inputs ADD COLUMN opening TEXT;
-- Over the times of the records that were read, of all its collectors. The next run passes over that many records.
ALTER TABLE inputs ADD COLUMN time_checksum INTEGER;
-- The latest time of any of them, with a RIB dump at the time that it began.
ALTER TABLE inputs ADD COLUMN clock_time INTEGER;
CREATE INDEX inputs_by_lead ON inputs (substr(lead, 1, 20));
CREATE INDEX inputs_by_name ON inputs (name);
CREATE INDEX inputs_by_time ON inputs (last_time);
