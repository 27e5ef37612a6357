-- The AS link that most of a spike's routes moved onto, and how many did. NULL in rows from format version 1.
ALTER TABLE dpath_spikes ADD COLUMN gained_from INTEGER;
ALTER TABLE dpath_spikes ADD COLUMN gained_to INTEGER;
ALTER TABLE dpath_spikes ADD COLUMN gained_routes INTEGER;
