CREATE TABLE studies (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    file TEXT NOT NULL,
    text TEXT NOT NULL,
    release TEXT NOT NULL,
    -- A hash of the text, the attachments and the solver's version.
    fingerprint BLOB NOT NULL,
    points INTEGER NOT NULL,
    shard TEXT NOT NULL,
    -- An incept.v1.StudyState: running, finished or cancelled.
    state INTEGER NOT NULL,
    tables TEXT NOT NULL DEFAULT ''
) STRICT;

CREATE TABLE attachments (
    study INTEGER NOT NULL,
    name TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (study, name)
) STRICT;

-- Rows are only ever added.
CREATE TABLE results (
    id INTEGER PRIMARY KEY,
    -- NULL for a failure, so that no later run takes it for an answer.
    key BLOB UNIQUE,
    -- An incept.v1.Status, and the encoded incept.v1.Outcome.
    status INTEGER NOT NULL,
    outcome BLOB NOT NULL,
    worker TEXT NOT NULL,
    seconds REAL NOT NULL,
    crashes INTEGER NOT NULL,
    finished_unix_s REAL NOT NULL
) STRICT;

-- The finished points. The status is repeated so that resuming reads this table alone.
CREATE TABLE points (
    study INTEGER NOT NULL,
    point INTEGER NOT NULL,
    result INTEGER NOT NULL,
    status INTEGER NOT NULL,
    PRIMARY KEY (study, point)
) STRICT, WITHOUT ROWID;
