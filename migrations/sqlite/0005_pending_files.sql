-- Generated from the ent schema by migrations/generate, apart from filling the table.
-- +goose Up
CREATE TABLE `pending_files` (`id` integer NOT NULL PRIMARY KEY AUTOINCREMENT, `part_key` text NOT NULL, `account_id` text NOT NULL, `workstation_id` text NOT NULL, CONSTRAINT `pending_files_accounts_account` FOREIGN KEY (`account_id`) REFERENCES `accounts` (`id`) ON DELETE CASCADE, CONSTRAINT `pending_files_workstations_workstation` FOREIGN KEY (`workstation_id`) REFERENCES `workstations` (`id`) ON DELETE CASCADE);
CREATE UNIQUE INDEX `pendingfile_workstation_id_part_key` ON `pending_files` (`workstation_id`, `part_key`);
-- Each item that is covered or held is pending, unless every policy is content with the file. A diff passes over any too many.
WITH RECURSIVE covered(workstation_id, item_id, with_children) AS (
	SELECT * FROM (
		SELECT s.workstation_id, i.id, s.include_children FROM part_subscriptions s CROSS JOIN items i
		WHERE s.type = 'ITEM' AND i.account_id = s.account_id AND i.part_key = s.target_key
		UNION SELECT s.workstation_id, i.id, s.include_children FROM part_subscriptions s CROSS JOIN items i
		WHERE s.type = 'CATEGORY' AND i.account_id = s.account_id AND i.category_key = s.target_key
		UNION SELECT s.workstation_id, t.item_id, s.include_children FROM part_subscriptions s CROSS JOIN item_projects t
		WHERE s.type = 'PROJECT' AND t.account_id = s.account_id AND t.project_key = s.target_key) direct
	UNION SELECT h.workstation_id, c.id, h.with_children FROM covered h CROSS JOIN item_links l CROSS JOIN items c
	WHERE h.with_children AND l.item_id = h.item_id AND c.account_id = l.account_id AND c.path_key = l.path_key)
INSERT INTO pending_files (account_id, workstation_id, part_key)
SELECT i.account_id, h.workstation_id, i.part_key FROM covered h JOIN items i ON i.id = h.item_id
LEFT JOIN local_files l ON l.workstation_id = h.workstation_id AND l.item_id = i.id
WHERE coalesce(l.file_hash, '') <> i.head_hash OR i.head_hash <> i.released_hash OR EXISTS (SELECT 1 FROM part_subscriptions s
	WHERE s.workstation_id = h.workstation_id AND s.type = 'ITEM' AND s.target_key = i.part_key AND s.revision_policy = 'PINNED')
UNION SELECT i.account_id, u.workstation_id, i.part_key
FROM (SELECT workstation_id, item_id FROM local_files EXCEPT SELECT workstation_id, item_id FROM covered) u JOIN items i ON i.id = u.item_id;
