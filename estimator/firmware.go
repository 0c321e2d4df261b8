package estimator

import (
	"github.com/hessim/hessim/estimator/internal/firmware"
	"github.com/hessim/hessim/plant"
)

// Board is what the joint filter needs on a microcontroller, beside its [Config].
type Board struct {
	// Name is only shown in comments.
	Name string
	// AmbientC is taken until a temperature has been read.
	AmbientC float64
	Limits   plant.PulseTest
	// Tones recur every RepeatS, or sound once if that is zero.
	Tones   []BoardTone
	RepeatS float64
}

// BoardTone is one sine of one cell's current. FirstTurns is its phase at its start, in periods.
type BoardTone struct {
	StartS, EndS, FrequencyHz, AmplitudeA, FirstTurns float64
}

// SourceFile is one file of a [Firmware].
type SourceFile struct {
	Name string
	Text []byte
}

// Firmware is the joint filter for one cell, as C99.
type Firmware struct {
	Files []SourceFile
	// StateBytes is the RAM that one instance takes.
	StateBytes int
}

// Firmware writes the joint filter for a real cell, whatever c.Method is. The error names any setting that the C cannot follow.
func (c *Config) Firmware(b Board) (*Firmware, error) {
	board := firmware.Board{Name: b.Name, AmbientC: b.AmbientC, Limits: b.Limits, RepeatS: b.RepeatS}
	for _, t := range b.Tones {
		board.Tones = append(board.Tones, firmware.Tone(t))
	}
	files, stateBytes, err := firmware.Export(c.problem(), board)
	if err != nil {
		return nil, err
	}
	f := &Firmware{StateBytes: stateBytes}
	for _, file := range files {
		f.Files = append(f.Files, SourceFile(file))
	}
	return f, nil
}
