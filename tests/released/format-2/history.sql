BEGIN TRANSACTION;
CREATE TABLE alarm_steps (alarm_id TEXT NOT NULL, body TEXT NOT NULL);
INSERT INTO "alarm_steps" VALUES('19a66d383f384b7eab80736eb3d016c8','{"time":"2026-12-20T07:31:47.211000Z","what":"raised","by":null,"to":[]}');
INSERT INTO "alarm_steps" VALUES('19a66d383f384b7eab80736eb3d016c8','{"time":"2026-12-20T07:31:47.328000Z","what":"paged","by":null,"to":["pushover","webhook"]}');
CREATE TABLE alarms (
        id TEXT PRIMARY KEY,
        raised_unix REAL NOT NULL,
        standing INTEGER NOT NULL,
        person_id TEXT,
        body TEXT NOT NULL
    );
INSERT INTO "alarms" VALUES('19a66d383f384b7eab80736eb3d016c8',1797751907.211,1,NULL,'{"id":"19a66d383f384b7eab80736eb3d016c8","kind":"slump","subject":null,"priority":"high","title":"Slumping forward","text":"The sitter has slumped forward and could fall. Please check on them.","place":"lounge","person":null,"person_id":null,"raised_at":"2026-12-20T07:31:47.211000Z","active":true,"latching":false,"sound":true,"level":1,"acknowledged_at":null,"acknowledged_by":null,"cleared_at":null,"reminders":0,"reminded_at":null}');
CREATE TABLE answer_codes (alarm_id TEXT PRIMARY KEY, code TEXT NOT NULL);
INSERT INTO "answer_codes" VALUES('19a66d383f384b7eab80736eb3d016c8','19a66d383f384b7eab80736eb3d016c8-848b5756');
CREATE TABLE backup_mark (taken_unix REAL);
CREATE TABLE damaged_rows (fingerprint TEXT PRIMARY KEY);
CREATE TABLE events (
        time_unix REAL NOT NULL,
        sitting_id TEXT,
        event TEXT NOT NULL,
        body TEXT NOT NULL
    );
INSERT INTO "events" VALUES(1797751906.997,'4755bdc32f484cb18016abfb9c26da96','sat_down','{"type": "event", "t": 2.0, "event": "sat_down", "id": "76f41b1898aa44ff8c055631b93f3e13", "time": "2026-12-20T07:31:46.997Z"}');
INSERT INTO "events" VALUES(1797751907.209,'4755bdc32f484cb18016abfb9c26da96','fall_warning','{"type": "event", "t": 42.3, "event": "fall_warning", "cause": "slump", "id": "cddd96af607b4263b990b90c2b2c781b", "time": "2026-12-20T07:31:47.209Z"}');
INSERT INTO "events" VALUES(1797751907.21,'4755bdc32f484cb18016abfb9c26da96','check_in','{"type": "event", "t": 43.0, "event": "check_in", "concern": "slump", "id": "6a4db97118c1421ab96ba093ae1e8864", "time": "2026-12-20T07:31:47.210Z"}');
CREATE TABLE incidents (
        id TEXT PRIMARY KEY,
        raised_unix REAL NOT NULL,
        open INTEGER NOT NULL,
        person_id TEXT,
        body TEXT NOT NULL
    );
INSERT INTO "incidents" VALUES('19a66d383f384b7eab80736eb3d016c8',1797751907.211,1,NULL,'{"id":"19a66d383f384b7eab80736eb3d016c8","kind":"slump","subject":null,"priority":"high","title":"Slumping forward","text":"The sitter has slumped forward and could fall. Please check on them.","place":"lounge","person":null,"person_id":null,"raised_at":"2026-12-20T07:31:47.211000Z","active":true,"latching":false,"sound":true,"level":1,"acknowledged_at":null,"acknowledged_by":null,"cleared_at":null,"reminders":0,"reminded_at":null,"cause":"lasting","responder":null,"responding_since":null,"outcome":null,"note":null,"closed_at":null,"closed_by":null}');
CREATE TABLE minutes (
        start_unix REAL NOT NULL,
        sitting_id TEXT,
        monitored_s REAL NOT NULL,
        seated_s REAL NOT NULL,
        upright_s REAL NOT NULL,
        forward_s REAL NOT NULL,
        back_s REAL NOT NULL,
        left_s REAL NOT NULL,
        right_s REAL NOT NULL,
        moving_s REAL NOT NULL,
        respiration_bpm REAL,
        heart_bpm REAL,
        spo2_pct REAL,
        systolic_mmhg REAL,
        diastolic_mmhg REAL,
        rmssd_ms REAL,
        sdnn_ms REAL,
        weight_kg REAL,
        af INTEGER
    );
INSERT INTO "minutes" VALUES(1797751906.983,NULL,1.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "minutes" VALUES(1797751907.0,'4755bdc32f484cb18016abfb9c26da96',60.0,60.0,0.0,0.0,0.0,0.0,0.0,7.0,15.2,70.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "minutes" VALUES(1797751907.325,'4755bdc32f484cb18016abfb9c26da96',5.0,5.0,0.0,0.0,0.0,0.0,0.0,0.0,15.3,70.1,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE outbox (
        destination TEXT NOT NULL,
        key TEXT NOT NULL,
        id TEXT NOT NULL,
        posted_unix REAL NOT NULL,
        rank INTEGER NOT NULL,
        person_id TEXT,
        body TEXT NOT NULL,
        UNIQUE (destination, key)
    );
CREATE TABLE receipts (
        contact TEXT NOT NULL,
        alarm_id TEXT NOT NULL,
        code TEXT NOT NULL,
        id TEXT NOT NULL,
        sent_unix REAL NOT NULL,
        PRIMARY KEY (contact, alarm_id)
    );
INSERT INTO "receipts" VALUES('pushover','19a66d383f384b7eab80736eb3d016c8','19a66d383f384b7eab80736eb3d016c8-848b5756','f003d86e9107411c8065af61a1c559e9',1797751907.351);
CREATE TABLE sittings (
        id TEXT PRIMARY KEY,
        start_unix REAL NOT NULL,
        end_unix REAL NOT NULL,
        seated_s REAL NOT NULL,
        person_id TEXT,
        weight_kg REAL,
        weight_shifts INTEGER NOT NULL,
        rise_s REAL,
        traits TEXT
    ) WITHOUT ROWID;
INSERT INTO "sittings" VALUES('4755bdc32f484cb18016abfb9c26da96',1797751906.997,1797751907.422,65.0,NULL,NULL,0,NULL,'{"weight_kg":null,"sit_down":{"duration_s":0.652,"impact":0.158,"half_rise":0.007,"rocking":0.007,"shuffling":0.007},"pads":{"seat_front_left":0.729,"seat_rear_right":1.118,"chest_centre":0.795,"lumbar_left":1.094},"fresh":true}');
CREATE INDEX alarms_by_time ON alarms (raised_unix);
CREATE INDEX events_by_time ON events (time_unix);
CREATE INDEX minutes_by_time ON minutes (start_unix);
CREATE INDEX alarm_steps_by_alarm ON alarm_steps (alarm_id);
COMMIT;
PRAGMA user_version = 2;
