package chart

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
)

// withResolution adds a pHYs chunk to a PNG, which image/png cannot write.
// Without one, a word processor takes the figure for 96 dpi and triples its size.
func withResolution(png []byte, dpi int) []byte {
	const (
		afterHeader   = 8 + 25 // the signature and the IHDR chunk
		metresPerInch = 0.0254
		unitMetre     = 1
	)
	perMetre := uint32(math.Round(float64(dpi) / metresPerInch))
	body := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("pHYs"), perMetre), perMetre), unitMetre)
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-len("pHYs"))), body...)
	return slices.Concat(png[:afterHeader], binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(body)), png[afterHeader:])
}
