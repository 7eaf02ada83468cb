-- Lets PostGraphile read five of Lockstep's tables, within the account that the caller's token names.
DO $$
DECLARE name text;
BEGIN
  IF to_regrole('postgraphile') IS NULL THEN CREATE ROLE postgraphile LOGIN; END IF;
  FOREACH name IN ARRAY '{items, item_versions, edit_sessions, users, workstations}'::text[] LOOP
    EXECUTE format('GRANT SELECT ON %I TO postgraphile', name);
    EXECUTE format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY', name);
    EXECUTE format('DROP POLICY IF EXISTS own_account ON %I', name);
    EXECUTE format('CREATE POLICY own_account ON %I USING (account_id = (SELECT current_setting(''jwt.claims.account'', true)))', name);
  END LOOP;
END $$;

-- Within an account this is true, and it lets a cursor seek in the index.
COMMENT ON TABLE items IS '@unique part_key';
