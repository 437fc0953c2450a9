-- Times are milliseconds since 1970, but for blobs.modified and packs.packed, which are nanoseconds.

CREATE TABLE drives (
  id INTEGER PRIMARY KEY,
  drive_id TEXT NOT NULL UNIQUE COLLATE NOCASE,
  -- The manifest that the drive's listed blobs mirror. Empty where there is none, or they may not match it.
  manifest_hash TEXT NOT NULL DEFAULT '',
  location TEXT NOT NULL DEFAULT '',
  updated INTEGER NOT NULL DEFAULT 0
);

-- Both the catalogue and the checkpoints. StoredBlob explains the columns.
CREATE TABLE blobs (
  id INTEGER PRIMARY KEY,
  drive INTEGER NOT NULL,
  blob_path TEXT NOT NULL,
  length INTEGER NOT NULL,
  state INTEGER NOT NULL,
  checked INTEGER NOT NULL,
  modified INTEGER NOT NULL,
  details BLOB NOT NULL
);
CREATE INDEX blobs_by_path ON blobs (drive, blob_path);

-- The index of each pack of small files, as the pack itself holds it.
CREATE TABLE packs (
  drive INTEGER NOT NULL,
  blob_path TEXT NOT NULL,
  packed INTEGER NOT NULL,
  files BLOB NOT NULL,
  PRIMARY KEY (drive, blob_path)
);

-- The drives over which one source is spread. A shipment is open while part of it has found no room.
CREATE TABLE shipments (
  id INTEGER PRIMARY KEY,
  source TEXT NOT NULL,
  open INTEGER NOT NULL
);
CREATE TABLE shipment_drives (
  shipment INTEGER NOT NULL,
  drive INTEGER NOT NULL,
  PRIMARY KEY (shipment, drive)
);

CREATE TABLE runs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  job TEXT NOT NULL,
  type TEXT NOT NULL,
  -- What makes this piece of work the same as another, such as a manifest's hash.
  work TEXT NOT NULL,
  location TEXT NOT NULL,
  drive_id TEXT NOT NULL,
  state TEXT NOT NULL,
  exit_code INTEGER,
  summary TEXT NOT NULL,
  attempts INTEGER NOT NULL,
  errors INTEGER NOT NULL,
  warnings INTEGER NOT NULL,
  started INTEGER NOT NULL,
  ended INTEGER
);
CREATE INDEX runs_by_work ON runs (job, work);

CREATE TABLE events (
  id INTEGER PRIMARY KEY,
  run INTEGER NOT NULL,
  -- NOTE, WARNING or ERROR for a finding, and empty for a result.
  severity TEXT NOT NULL,
  json TEXT NOT NULL,
  text TEXT NOT NULL
);
CREATE INDEX events_by_run ON events (run, severity);
