-- +goose Up
INSERT INTO plans (id, max_trees, max_runs_per_month, max_users, max_model_cases_per_month) VALUES
  ('FREE', 3, 20, 1, 0),
  ('STARTER', 10, 75, 1, 15),
  ('PRO', 25, 200, 5, 100),
  ('ENTERPRISE', NULL, NULL, NULL, NULL);
