package text_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/lockstep/lockstep/internal/format/text"
)

func assertRoundTrip(t *testing.T, enc encoding.Encoding, want string) {
	t.Helper()
	saved, err := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", "\r\n"))
	require.NoError(t, err)
	got, err := text.Decode([]byte(saved))
	require.NoError(t, err, "%v: %.60q", enc, want)
	assert.True(t, got == want, "%v: got %.80q, want %.80q", enc, got, want)
}

func TestUnicodeForms(t *testing.T) {
	forms := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	}
	for _, form := range forms {
		for _, want := range []string{
			"", "ok", "job,result\nnightly,Größe 😀\n", "Ошибка подключения к базе\n", "数据库连接失败，请稍后重试\n",
			strings.Repeat("é😀", 30_000) + "\n", strings.Repeat("line é\n", 20_000),
		} {
			if len(want) > 100 {
				want = strings.Repeat("a title\n", 20) + want
			}
			assertRoundTrip(t, form, want)
		}
	}
}

func TestCodePages(t *testing.T) {
	for enc, samples := range map[encoding.Encoding][]string{
		charmap.Windows1252: {
			"Müller\n", "café\n", "Größe: 5 m², 20 °C – “ok” €3\n", "Échec de la tâche à 3 h\n", "São João, ação\n",
			"Søren på Ærø\n", "naïve Zoë Muñoz Ångström\n", "Ø 12 µm\n", strings.Repeat("plain\n", 30_000) + "Zürich\n",
		},
		charmap.Windows1250:     {"Błąd połączenia z bazą, spróbuj później\n", "Připojení k databázi se nezdařilo, zkuste to později ještě\n"},
		charmap.Windows1254:     {"Bağlantı başarısız oldu\n"},
		charmap.CodePage850:     {"Der Dienst läuft nicht, Prüfung für Größe\n"},
		charmap.Windows1251:     {"ERROR Ошибка подключения к базе данных\n"},
		charmap.CodePage866:     {"ERROR Ошибка подключения к базе данных\n"},
		charmap.KOI8R:           {"ERROR Ошибка подключения к базе данных\n"},
		charmap.Windows1253:     {"Η σύνδεση με τη βάση απέτυχε\n"},
		japanese.ShiftJIS:       {"ERROR データベースに接続できません\n"},
		simplifiedchinese.GBK:   {"ERROR 无法连接到数据库服务器\n"},
		traditionalchinese.Big5: {"ERROR 無法連線到資料庫伺服器\n"},
		korean.EUCKR:            {"ERROR 데이터베이스에 연결할 수 없습니다\n"},
	} {
		for _, want := range samples {
			assertRoundTrip(t, enc, want)
		}
	}
}

func TestUntidyText(t *testing.T) {
	for name, c := range map[string]struct{ in, want string }{
		"line endings":     {"a\r\nb\rc\nd\r\r\ne\r\rf\r", "a\nb\nc\nd\ne\n\nf\n"},
		"stray NULs":       {"first line\x00\nsecond\x00\x00\x00 line\n", "first line\nsecond line\n"},
		"leading NULs":     {strings.Repeat("\x00", 200_001) + "after rotation\n", "after rotation\n"},
		"trailing NULs":    {"before the crash\n" + strings.Repeat("\x00", 5000), "before the crash\n"},
		"joined files":     {"\uFEFFa\n\uFEFFb\n", "a\nb\n"},
		"mixed encodings":  {"Zürich\nZ\xfcrich\n", "Zürich\nZürich\n"},
		"one damaged byte": {"Ошибка \xe9\n", "Ошибка é\n"},
		"colour codes":     {"\x1b[31mno\x1b[0m\n", "\x1b[31mno\x1b[0m\n"},
	} {
		got, err := text.Decode([]byte(c.in))
		require.NoError(t, err, name)
		assert.Equal(t, c.want, got, name)
	}
}

func TestBinary(t *testing.T) {
	noise := make([]byte, 4096)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for name, data := range map[string][]byte{
		"noise":    noise,
		"zeros":    make([]byte, 10_001),
		"pdf":      []byte("%PDF-1.7\n1 0 obj\n"),
		"png":      []byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"),
		"integers": bytes.Repeat([]byte{1, 0, 0, 0, 2, 0, 0, 0}, 50),
	} {
		_, err := text.Decode(data)
		assert.ErrorIs(t, err, text.ErrBinary, name)
	}
}

func TestReadErrorFollowsTheText(t *testing.T) {
	broken := errors.New("disk gone")
	r, err := text.NewReader(io.MultiReader(strings.NewReader("kept\n"), iotest.ErrReader(broken)))
	require.NoError(t, err)
	got, err := io.ReadAll(r)
	require.ErrorIs(t, err, broken)
	assert.Equal(t, "kept\n", string(got))

	_, err = text.NewReader(iotest.ErrReader(broken))
	require.ErrorIs(t, err, broken)
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "a\x00b\x00", "Z\xfcrich", "\x00\x00\xfe\xff\x00\x00\x00a"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := text.Decode(data)
		if err != nil {
			require.ErrorIs(t, err, text.ErrBinary)
			return
		}
		require.True(t, utf8.ValidString(got))
		require.False(t, strings.ContainsAny(got, "\r\x00\uFEFF"))

		r, err := text.NewReader(iotest.OneByteReader(bytes.NewReader(data)))
		require.NoError(t, err)
		streamed, err := io.ReadAll(r)
		require.NoError(t, err)
		require.Equal(t, got, string(streamed))
	})
}
