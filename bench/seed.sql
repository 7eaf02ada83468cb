-- Fills an account by copying rows that the server wrote, so that a new column needs no change here.
SET LOCAL session_replication_role = replica; -- Saves checking each copy's foreign keys.

CREATE FUNCTION pg_temp.id(prefix text, n int) RETURNS text IMMUTABLE RETURN prefix || '_' || lpad(n::text, 26, '0');

CREATE TEMP TABLE team AS
SELECT row_number() OVER (ORDER BY w.id) - 1 AS seat, w.id AS workstation_id, w.user_id
FROM workstations w JOIN items i USING (account_id) WHERE i.part_number = 'TEMPLATE';

-- Items P-000000 onwards, in categories of 50, each with six revisions.
INSERT INTO items SELECT copy.* FROM items model, generate_series(0, :items - 1) n, lpad(n::text, 6, '0') digits,
  jsonb_populate_record(model, jsonb_build_object(
    'id', pg_temp.id('itm', n), 'part_number', 'P-' || digits, 'part_key', 'p-' || digits,
    'name', 'Bracket ' || n, 'name_key', 'bracket ' || n, 'path', 'parts/' || digits || '.FCStd', 'path_key', 'parts/' || digits || '.fcstd',
    'category', 'c' || n / 50, 'category_key', 'c' || n / 50, 'revision_count', 6, 'head_position', 6,
    'head_id', pg_temp.id('rev', 6 * n + 5), 'released_id', pg_temp.id('rev', 6 * n + 5))) copy
WHERE model.part_number = 'TEMPLATE';

INSERT INTO item_versions SELECT copy.* FROM item_versions model, generate_series(0, 6 * :items - 1) n
  JOIN team ON seat = n % (SELECT count(*) FROM team),
  jsonb_populate_record(model, jsonb_build_object(
    'id', pg_temp.id('rev', n), 'item_id', pg_temp.id('itm', n / 6), 'number', n % 6 + 1, 'position', n % 6 + 1, 'author_id', team.user_id)) copy
ORDER BY n;

-- The first 25 items of each thousand have a lock, and every other one has two. None times out.
INSERT INTO edit_sessions SELECT copy.* FROM edit_sessions model, generate_series(0, 2 * :items - 1) n
  JOIN team ON seat = n % (SELECT count(*) FROM team),
  jsonb_populate_record(model, jsonb_build_object(
    'id', pg_temp.id('eds', n), 'item_id', pg_temp.id('itm', n / 2), 'object', 'Sketch00' || n % 2,
    'user_id', team.user_id, 'workstation_id', team.workstation_id, 'renewed_at', now() + '1 year')) copy
WHERE n / 2 % 1000 < 25 AND n % 4 < 3;
DELETE FROM edit_sessions WHERE object = 'Sketch';

-- Viewers, each with a login whose access token is lsa_member0 onwards.
INSERT INTO users SELECT copy.* FROM users model JOIN team ON user_id = model.id AND seat = 0, generate_series(0, :members - 1) n,
  jsonb_populate_record(model, jsonb_build_object(
    'id', pg_temp.id('usr', n), 'name', 'Member ' || n, 'role', 'VIEWER',
    'email', 'member' || n || '@example.com', 'email_key', 'member' || n || '@example.com')) copy;

INSERT INTO login_tokens SELECT copy.* FROM login_tokens model JOIN logins ON logins.id = login_id JOIN team USING (user_id), generate_series(0, :members - 1) n,
  jsonb_populate_record(model, jsonb_build_object(
    'id', pg_temp.id('tok', n), 'login_id', pg_temp.id('lgn', n), 'refresh_hash', 'none' || n,
    'access_hash', encode(sha256(('lsa_member' || n)::bytea), 'hex'))) copy
WHERE seat = 0;

INSERT INTO logins SELECT copy.* FROM logins model JOIN team USING (user_id), generate_series(0, :members - 1) n,
  jsonb_populate_record(model, jsonb_build_object('id', pg_temp.id('lgn', n), 'user_id', pg_temp.id('usr', n))) copy
WHERE seat = 0;
