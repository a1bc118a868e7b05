-- The results with the status 'converged' or 'stop_rule'. NULL in the rows of
-- earlier formats, until a writer has counted them.
ALTER TABLE sweeps ADD COLUMN solved INTEGER;
-- Why the sweep did not finish, unless the user cancelled it.
ALTER TABLE sweeps ADD COLUMN reason TEXT NOT NULL DEFAULT '';

-- The number of firings to keep. 0 keeps all.
ALTER TABLE schedules ADD COLUMN keep INTEGER NOT NULL DEFAULT 0;

-- The file for which the identity was made. A copy gets another identity.
ALTER TABLE identity ADD COLUMN place TEXT NOT NULL DEFAULT '';

-- The tasks that the workers of `serve` are running, so that they go on after a restart.
CREATE TABLE running_tasks (list TEXT NOT NULL) STRICT; -- JSON
INSERT INTO running_tasks VALUES ('[]');

-- The interpreters and libraries of the task's programs, and a warning about them.
ALTER TABLE results ADD COLUMN software TEXT;
ALTER TABLE results ADD COLUMN warning TEXT;

-- Why the run failed. NULL in the rows of earlier formats.
ALTER TABLE results ADD COLUMN cause TEXT;
-- The big-endian fields of a solver.ClaimResult for each claim, in the order of
-- their names. NULL if the solver has no claims.
ALTER TABLE results ADD COLUMN claims BLOB;
