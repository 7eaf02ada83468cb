package web

import (
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"mime"
	"net/http"
	"time"

	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/web/caller"
	"github.com/lockstep/lockstep/internal/web/transport"
)

type fileRoutes struct {
	files   *blob.Files
	callers *caller.Callers
	logger  *slog.Logger
}

func (f fileRoutes) upload(w http.ResponseWriter, r *http.Request) {
	ctx, err := f.callers.Admit(r.Context(), caller.Token(r))
	if err == nil && r.ContentLength > f.files.MaxSize {
		err = f.files.TooLarge()
	}
	var file blob.File
	if err == nil {
		file, err = f.files.Upload(ctx, r.PathValue("hash"), transport.SteadyBody(w, r))
	}
	if err != nil {
		transport.Refuse(w, r, f.logger, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(http.StatusCreated)
	_ = json.NewEncoder(w).Encode(map[string]any{"hash": file.Hash, "size": file.Size})
}

func (f fileRoutes) download(w http.ResponseWriter, r *http.Request) {
	content, err := f.open(r)
	if errors.Is(err, fs.ErrNotExist) {
		err = fault.NotFound("file")
	}
	if err != nil {
		transport.Refuse(w, r, f.logger, err)
		return
	}
	defer content.Close()

	// Never a type that a browser would run: the bytes are a user's.
	parameters := map[string]string{}
	if name := r.URL.Query().Get("name"); name != "" {
		parameters["filename"] = name
	}
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", parameters))
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Cache-Control", "private, no-cache")
	w.Header().Set("ETag", `"`+r.PathValue("hash")+`"`)
	http.ServeContent(w, r, "", time.Time{}, content)
}

func (f fileRoutes) open(r *http.Request) (blob.Content, error) {
	ctx, err := f.callers.Admit(r.Context(), caller.Token(r))
	if err != nil {
		return nil, err
	}
	var file blob.File
	if query := r.URL.Query(); query.Has("signature") {
		file.ID, err = f.files.FollowLink(r.PathValue("hash"), query)
	} else {
		file, err = f.files.Find(ctx, r.PathValue("hash"))
	}
	if err != nil {
		return nil, err
	}
	return f.files.Open(ctx, file.ID)
}
