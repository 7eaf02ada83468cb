package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// maxNameBytes leaves room, within the usual 255, for the suffix of a record.
const maxNameBytes = 250

var (
	windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)`)
	// Such as LOCKST~1, which on Windows is another name for .lockstep.
	windowsShortName = regexp.MustCompile(`^[^.~ ]{1,6}~[0-9]{1,6}(\.[^.]{1,3})?$`)

	ignoredName = regexp.MustCompile(`(?i)` + strings.Join([]string{
		`\.fcbak$`, `\.fcstd[0-9]+$`, `\.fcstd\.[0-9a-f-]{36}$`, // FreeCAD's backups, and a save under way
		`^~\$`, `^backup (\([0-9]+\) )?of .*\.sld(prt|asm|drw)$`, // SolidWorks and Office
		`^\.~lock\.`, `\.(bak|lck|dwl2?|sv\$|swp|tmp)$`, `~$`, // LibreOffice, AutoCAD, Inventor, text editors
		`^\.ds_store$`, `^\._`, `^thumbs\.db$`, `^desktop\.ini$`, // file managers
	}, "|"))
)

// NameError says why a path can't be used in a working folder.
type NameError struct {
	Path   string
	Reason string
}

func (e *NameError) Error() string {
	return fmt.Sprintf("the path %q is refused: %s", e.Path, e.Reason)
}

// Ignored reports whether a path names a backup or lock file.
func Ignored(name string) bool { return ignoredName.MatchString(path.Base(name)) }

// CheckPath refuses a path that would leave the folder, or that could not be
// written on each of Linux, macOS and Windows.
func CheckPath(name string) error {
	if !fs.ValidPath(name) || name == "." {
		return &NameError{name, "it must be UTF-8 text that leads to a file inside the folder"}
	}
	if Ignored(name) {
		return &NameError{name, "it is the name of a backup or lock file"}
	}
	for part := range strings.SplitSeq(name, "/") {
		if reason := faultIn(part); reason != "" {
			return &NameError{name, reason}
		}
	}
	return nil
}

func faultIn(part string) string {
	switch {
	case strings.ContainsAny(part, `<>:"\|?*`):
		return `Windows allows none of < > : " \ | ? * in a name`
	case strings.ContainsFunc(part, unicode.IsControl):
		return "it contains a control character"
	case strings.HasSuffix(part, ".") || strings.HasSuffix(part, " "):
		return "Windows drops a dot or space from the end of a name"
	case windowsDevice.MatchString(part):
		return fmt.Sprintf("%q is a device on Windows", part)
	case windowsShortName.MatchString(part):
		return fmt.Sprintf("on Windows, %q can be the short name of another file", part)
	case len(part) > maxNameBytes:
		return fmt.Sprintf("a name may be at most %d bytes long", maxNameBytes)
	case private(part):
		return fmt.Sprintf("%q belongs to a tool, not to the team", part)
	}
	return ""
}

// private reports whether a folder holds a tool's own state. A file put into
// .git could run as a hook.
func private(part string) bool {
	folded := fold(part)
	return folded == stateDir || folded == ".git"
}

// fold gives one spelling to all names that Windows or macOS take for the same.
func fold(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(visible)))
}

// checkCollision refuses a new file whose name, or that of a folder on its way,
// differs only in case or Unicode form from one that is there.
func (f *Folder) checkCollision(name string) error {
	dir := "."
	for part := range strings.SplitSeq(name, "/") {
		here := path.Join(dir, part)
		if _, err := f.root.Lstat(here); errors.Is(err, fs.ErrNotExist) {
			names, err := f.namesIn(dir)
			if err != nil {
				return err
			}
			if other, taken := names[fold(part)]; taken && f.exists(path.Join(dir, other)) {
				return &NameError{name, fmt.Sprintf("on Windows and macOS it would collide with %q", path.Join(dir, other))}
			}
			names[fold(part)] = part
		}
		dir = here
	}
	return nil
}

// namesIn lists a directory once, so that filling it takes linear time.
func (f *Folder) namesIn(dir string) (map[string]string, error) {
	if names, ok := f.names[dir]; ok {
		return names, nil
	}
	entries, err := fs.ReadDir(f.root.FS(), dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	names := make(map[string]string, len(entries))
	for _, entry := range entries {
		names[fold(entry.Name())] = entry.Name()
	}
	f.names[dir] = names
	return names, nil
}

func (f *Folder) exists(name string) bool {
	_, err := f.root.Lstat(name)
	return err == nil
}
