-- Generated from the ent schema by migrations/generate, apart from filling part_key.
-- +goose Up
ALTER TABLE "item_projects" ADD COLUMN "part_key" character varying COLLATE "C";
UPDATE "item_projects" SET "part_key" = i."part_key" FROM "items" i WHERE i."id" = "item_id";
ALTER TABLE "item_projects" ALTER COLUMN "part_key" SET NOT NULL;
CREATE INDEX "itemproject_account_id_part_key_project_key" ON "item_projects" ("account_id", "part_key", "project_key");
DROP INDEX "item_account_id_category_key_part_key";
CREATE INDEX "item_account_id_category_key_part_key_id" ON "items" ("account_id", "category_key", "part_key", "id");
CREATE INDEX "item_standing" ON "items" ("account_id", "part_key", "category_key", "head_hash", "released_hash", "id");
ALTER TABLE "local_files" ADD COLUMN "part_key" character varying COLLATE "C";
UPDATE "local_files" SET "part_key" = i."part_key" FROM "items" i WHERE i."id" = "item_id";
ALTER TABLE "local_files" ALTER COLUMN "part_key" SET NOT NULL;
CREATE INDEX "localfile_workstation_id_part_key_file_hash" ON "local_files" ("workstation_id", "part_key", "file_hash");
