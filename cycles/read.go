package cycles

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Limits on one file, set well above a year of one-second logging.
const (
	maxRows      = 50_000_000
	maxFileBytes = 8 << 30
)

// Read reads a drive cycle, a cycler log or an OCV table from a text file or an
// xlsx workbook. Its errors name the file, and the line where there is one.
func Read(path string, o Options) (*Table, error) {
	t, err := readFile(path, &o)
	if back := new(backwardsError); errors.As(err, back) && back.stampHeader != "" && o.Time.Name == "" {
		o.Time.Name = back.stampHeader
		if stamped, failed := readFile(path, &o); failed == nil {
			t, err = stamped, nil
			t.warn("the column of times restarts, so %q was read in its place", back.stampHeader)
		}
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	t.review(&o)
	for k, w := range t.Warnings {
		t.Warnings[k] = path + ": " + w
	}
	return t, nil
}

func readFile(path string, o *Options) (*Table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // opened only for reading
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxFileBytes {
		return nil, fmt.Errorf("the file is %d MiB, and the limit is %d MiB; split or thin it", info.Size()>>20, maxFileBytes>>20)
	}
	return read(io.LimitReader(f, maxFileBytes), info.Size(), o)
}

func read(source io.Reader, sizeBytes int64, o *Options) (*Table, error) {
	r := bufio.NewReader(source)
	magic, _ := r.Peek(4) // a read error comes back on the next read
	if bytes.Equal(magic, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("this is an xls or password-protected workbook; save it as xlsx or CSV")
	}
	if bytes.Equal(magic, []byte("PK\x03\x04")) {
		return readWorkbook(r, o)
	}
	t, err := readLines(NewLineScanner(r), sizeBytes, o)
	if errors.Is(err, bufio.ErrTooLong) {
		err = errors.New("a line is over 1 MiB long; expected a text table")
	}
	return t, err
}

// lineSource is a text file or a worksheet.
type lineSource interface {
	Scan() bool
	Text() string
	Err() error
}

func readLines(lines lineSource, sizeBytes int64, o *Options) (*Table, error) {
	var head []string
	for len(head) < headLines && lines.Scan() {
		head = append(head, lines.Text())
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	l, err := findLayout(head, o)
	if err != nil {
		return nil, err
	}
	r := &rowReader{layout: l}
	for n := l.firstRow; n < len(head); n++ {
		if err := r.add(head[n], n+1); err != nil {
			return nil, err
		}
	}
	const sampleLines = 100_000
	readBytes := 0
	for n := len(head) + 1; lines.Scan(); n++ {
		text := lines.Text()
		if readBytes += len(text) + 1; n == sampleLines {
			r.reserve(int(sizeBytes / int64(readBytes/(sampleLines-headLines))))
		}
		if err := r.add(text, n); err != nil {
			return nil, err
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	return r.table(o)
}
