package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"mime/multipart"
)

// CallWithFile is Call for a mutation that takes a small file in the variable $file.
func CallWithFile[T any](ctx context.Context, c *Client, query string, vars Vars, name string, content []byte) (T, error) {
	return onlyField[T](func(fields any) error {
		variables := Vars{"file": nil}
		maps.Copy(variables, vars)
		operations, err := json.Marshal(map[string]any{"query": query, "variables": variables})
		if err != nil {
			return err
		}
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		if err := errors.Join(form.WriteField("operations", string(operations)), form.WriteField("map", `{"0": ["variables.file"]}`)); err != nil {
			return err
		}
		file, err := form.CreateFormFile("0", name)
		if err != nil {
			return err
		}
		if _, err := file.Write(content); err != nil {
			return err
		}
		if err := form.Close(); err != nil {
			return err
		}
		return c.post(ctx, form.FormDataContentType(), body.Bytes(), fields)
	})
}
