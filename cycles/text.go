package cycles

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxLineBytes is far above any cycler's row; past it the file is not a table.
const maxLineBytes = 1 << 20

// NewLineScanner returns the lines of a text file, as UTF-8, however it was
// saved: with a byte-order mark, in UTF-16 or UTF-32, or with any system's line
// ends. A line that is not valid UTF-8 is taken as Windows-1252.
func NewLineScanner(r io.Reader) *bufio.Scanner {
	s := bufio.NewScanner(toUTF8(bufio.NewReader(r)))
	s.Buffer(make([]byte, 64<<10), maxLineBytes)
	s.Split(splitLine)
	return s
}

func toUTF8(r *bufio.Reader) io.Reader {
	head, _ := r.Peek(512) // a read error comes back on the next read
	var zeros [2]int
	for k, b := range head {
		if b == 0 {
			zeros[k%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(r)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
	case zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder().Reader(r)
	}
	return r
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := 0
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	// Text mode applied twice leaves \r\r\n, which is still one line end.
	rest := data[end:]
	switch {
	case len(rest) < 3 && !atEOF, len(data) == 0:
		return 0, nil, nil
	case bytes.HasPrefix(rest, []byte("\r\r\n")):
		advance = end + 3
	case bytes.HasPrefix(rest, []byte("\r\n")):
		advance = end + 2
	default:
		advance = min(end+1, len(data))
	}
	line = bytes.TrimPrefix(data[:end], []byte("\ufeff"))
	if !utf8.Valid(line) {
		line, err = charmap.Windows1252.NewDecoder().Bytes(line)
	}
	return advance, line, err
}
