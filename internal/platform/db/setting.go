package db

import "context"

// SettingOrInit returns an installation-wide value, storing initial if there is none yet.
func (d *DB) SettingOrInit(ctx context.Context, name, initial string) (string, error) {
	const insert = `INSERT INTO settings (id, value) VALUES ($1, $2) ON CONFLICT (id) DO NOTHING`
	if _, err := d.ExecContext(ctx, insert, name, initial); err != nil {
		return "", err
	}
	setting, err := d.Setting.Get(ctx, name)
	if err != nil {
		return "", err
	}
	return setting.Value, nil
}
