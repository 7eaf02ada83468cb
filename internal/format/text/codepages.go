package text

import (
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// codePage is a legacy encoding, with what text in it tends to hold.
type codePage struct {
	encoding.Encoding
	script    []*unicode.RangeTable // nil for Latin
	width     int                   // bytes in a letter
	languages []string              // for each language, its accented or most frequent letters
}

const commonSymbols = "€£¥°µ±×²³½§©®«»–—‘’“”„…•·\u00a0"

var (
	western = []string{"äöüß", "éèêëàâçôîïùûœ", "áéíóúñü¿¡ºª", "ãõáéíóúâêôàçºª", "àèéìòù", "åäöé", "åæøé", "áðéíóúþæö"}
	central = []string{"ąćęłńóśźż", "áčďéěíňřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"}
	russian = []string{"оеаинтсрвлкі"}

	cyrillic = []*unicode.RangeTable{unicode.Cyrillic}
	han      = []*unicode.RangeTable{unicode.Han}
	// Half-width katakana are left out: almost any byte decodes to one.
	kanaAndHan = []*unicode.RangeTable{unicode.Han, {R16: []unicode.Range16{{Lo: 0x3041, Hi: 0x30ff, Stride: 1}}}}
)

// codePages is in order of preference.
var codePages = []codePage{
	{charmap.Windows1252, nil, 1, western},
	{charmap.Windows1250, nil, 1, central},
	{charmap.Windows1254, nil, 1, []string{"çğıöşü"}},
	{charmap.CodePage850, nil, 1, western},
	{charmap.Macintosh, nil, 1, western},
	{charmap.Windows1251, cyrillic, 1, russian},
	{charmap.CodePage866, cyrillic, 1, russian},
	{charmap.KOI8R, cyrillic, 1, russian},
	{charmap.Windows1253, []*unicode.RangeTable{unicode.Greek}, 1, []string{"αοιετσνηυρπς"}},
	{japanese.ShiftJIS, kanaAndHan, 2, []string{"のにはをたがでてとしれさいますせんるなかりあっーンスルトイラクッ"}},
	// Before GBK: Korean always decodes as Chinese, but Chinese seldom as Hangul throughout.
	{korean.EUCKR, []*unicode.RangeTable{unicode.Hangul}, 2, []string{"이다는에을를의가하고지서니습수없있했로기스시일오류실패"}},
	{simplifiedchinese.GBK, han, 2, []string{"的一是不了在有中为上个到时用无法失败错误文件数据服务器连接系统成功请求启动户程序已未开始库备份"}},
	{traditionalchinese.Big5, han, 2, []string{"的一是不了在有中為上個到時用無法失敗錯誤檔案資料服務器連線系統成功請求啟動戶程式已未開始庫備份"}},
}
