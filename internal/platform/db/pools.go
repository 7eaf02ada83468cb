package db

import "database/sql"

// Pools returns the connection pools by name, for their statistics. PostgreSQL's reads share the pool for writing.
func (d *DB) Pools() map[string]*sql.DB {
	pools := map[string]*sql.DB{"write": d.driver.writer}
	if d.driver.reader != d.driver.writer {
		pools["read"] = d.driver.reader
	}
	return pools
}
