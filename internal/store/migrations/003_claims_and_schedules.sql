-- Why the run failed. NULL in the rows of earlier formats.
ALTER TABLE results ADD COLUMN cause TEXT;
-- The big-endian fields of a solver.ClaimResult for each claim, in the order of
-- their names. NULL if the solver has no claims.
ALTER TABLE results ADD COLUMN claims BLOB;
