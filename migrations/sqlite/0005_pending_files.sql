-- Generated from the ent schema by migrations/generate, apart from filling the table.
-- +goose Up
CREATE TABLE `pending_files` (`id` integer NOT NULL PRIMARY KEY AUTOINCREMENT, `part_key` text NOT NULL, `account_id` text NOT NULL, `workstation_id` text NOT NULL, CONSTRAINT `pending_files_accounts_account` FOREIGN KEY (`account_id`) REFERENCES `accounts` (`id`) ON DELETE CASCADE, CONSTRAINT `pending_files_workstations_workstation` FOREIGN KEY (`workstation_id`) REFERENCES `workstations` (`id`) ON DELETE CASCADE);
CREATE UNIQUE INDEX `pendingfile_workstation_id_part_key` ON `pending_files` (`workstation_id`, `part_key`);
-- A diff passes over the rows that do not differ, so too many is safe.
INSERT INTO pending_files (account_id, workstation_id, part_key)
SELECT w.account_id, w.id, i.part_key FROM workstations w JOIN items i ON i.account_id = w.account_id
WHERE w.id IN (SELECT workstation_id FROM part_subscriptions UNION SELECT workstation_id FROM local_files);
