-- Generated from the ent schema by migrations/generate, apart from filling part_key.
-- +goose Up
DROP INDEX `item_account_id_category_key_part_key`;
CREATE INDEX `item_account_id_category_key_part_key_id` ON `items` (`account_id`, `category_key`, `part_key`, `id`);
CREATE INDEX `item_standing` ON `items` (`account_id`, `part_key`, `category_key`, `head_hash`, `released_hash`, `id`);
CREATE TABLE `new_item_projects` (`id` integer NOT NULL PRIMARY KEY AUTOINCREMENT, `part_key` text NOT NULL, `project_key` text NOT NULL, `account_id` text NOT NULL, `item_id` text NOT NULL, CONSTRAINT `item_projects_accounts_account` FOREIGN KEY (`account_id`) REFERENCES `accounts` (`id`) ON DELETE CASCADE, CONSTRAINT `item_projects_items_item` FOREIGN KEY (`item_id`) REFERENCES `items` (`id`) ON DELETE CASCADE);
INSERT INTO `new_item_projects` (`id`, `project_key`, `account_id`, `item_id`, `part_key`) SELECT `id`, `project_key`, `account_id`, `item_id`, (SELECT i.`part_key` FROM `items` i WHERE i.`id` = `item_id`) FROM `item_projects`;
DROP TABLE `item_projects`;
ALTER TABLE `new_item_projects` RENAME TO `item_projects`;
CREATE UNIQUE INDEX `itemproject_item_id_project_key` ON `item_projects` (`item_id`, `project_key`);
CREATE INDEX `itemproject_account_id_project_key_item_id` ON `item_projects` (`account_id`, `project_key`, `item_id`);
CREATE INDEX `itemproject_account_id_part_key_project_key` ON `item_projects` (`account_id`, `part_key`, `project_key`);
CREATE TABLE `new_local_files` (`id` integer NOT NULL PRIMARY KEY AUTOINCREMENT, `part_key` text NOT NULL, `file_hash` text NOT NULL, `fetched_hash` text NOT NULL, `account_id` text NOT NULL, `workstation_id` text NOT NULL, `item_id` text NOT NULL, CONSTRAINT `local_files_accounts_account` FOREIGN KEY (`account_id`) REFERENCES `accounts` (`id`) ON DELETE CASCADE, CONSTRAINT `local_files_workstations_workstation` FOREIGN KEY (`workstation_id`) REFERENCES `workstations` (`id`) ON DELETE CASCADE, CONSTRAINT `local_files_items_item` FOREIGN KEY (`item_id`) REFERENCES `items` (`id`) ON DELETE CASCADE);
INSERT INTO `new_local_files` (`id`, `file_hash`, `fetched_hash`, `account_id`, `workstation_id`, `item_id`, `part_key`) SELECT `id`, `file_hash`, `fetched_hash`, `account_id`, `workstation_id`, `item_id`, (SELECT i.`part_key` FROM `items` i WHERE i.`id` = `item_id`) FROM `local_files`;
DROP TABLE `local_files`;
ALTER TABLE `new_local_files` RENAME TO `local_files`;
CREATE UNIQUE INDEX `localfile_workstation_id_item_id` ON `local_files` (`workstation_id`, `item_id`);
CREATE INDEX `localfile_workstation_id_part_key_file_hash` ON `local_files` (`workstation_id`, `part_key`, `file_hash`);
