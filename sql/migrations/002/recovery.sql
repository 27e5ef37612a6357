-- The size of FRTR's digests and the shape of the digest tree. Earlier simulations all had these values.
ALTER TABLE simulations ADD COLUMN digest_bytes INTEGER NOT NULL DEFAULT 1024;
ALTER TABLE simulations ADD COLUMN tree_branches INTEGER NOT NULL DEFAULT 110;
ALTER TABLE simulations ADD COLUMN tree_depth INTEGER NOT NULL DEFAULT 2;
