package db

import "slices"

// rowsPerStatement keeps a bulk insert of up to 30 columns under both databases' limits on arguments.
const rowsPerStatement = 250

// InChunks calls write with as many rows at a time as fit one bulk insert.
func InChunks[T any](rows []T, write func(rows []T) error) error {
	for chunk := range slices.Chunk(rows, rowsPerStatement) {
		if err := write(chunk); err != nil {
			return err
		}
	}
	return nil
}
