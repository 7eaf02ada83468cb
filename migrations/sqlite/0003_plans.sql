-- +goose Up
INSERT INTO plans (id, name, max_trees, max_runs_per_month, max_users, max_model_cases_per_month, monthly_price_cents, currency) VALUES
  ('FREE', 'Free', 3, 20, 1, 0, NULL, NULL),
  ('STARTER', 'Starter', 10, 75, 1, 15, 1999, 'USD'),
  ('PRO', 'Pro', 25, 200, 5, 100, NULL, NULL),
  ('ENTERPRISE', 'Enterprise', NULL, NULL, NULL, NULL, NULL, NULL);
