// Package firmware writes the joint filter as C for a microcontroller.
//
// The C in the folder c is written by hand, and is the same for every cell. This package adds what
// belongs to one cell: the places of its states, its tables, its first belief, and every constant of
// package tuning. So the two languages share their numbers, and only their equations stand twice.
// Tests hold those together.
package firmware

import (
	"embed"
	"errors"
	"hash/crc32"
	"io/fs"
	"path"
	"regexp"

	"github.com/hessim/hessim/estimator/internal/joint"
	"github.com/hessim/hessim/estimator/internal/problem"
	"github.com/hessim/hessim/estimator/internal/tuning"
	"github.com/hessim/hessim/plant"
)

//go:embed c
var library embed.FS

// Board is what the C needs beside the filter's configuration: see estimator.Board.
type Board struct {
	Name     string
	AmbientC float64
	Limits   plant.PulseTest
	Tones    []Tone
	RepeatS  float64
}

// Tone is one of a board's tones: see estimator.BoardTone.
type Tone struct {
	StartS, EndS, FrequencyHz, AmplitudeA, FirstTurns float64
}

// File is one file of the export.
type File struct {
	Name string
	Text []byte
}

// export is one call of Export.
type export struct {
	Board
	c *problem.Config
	// first is the filter before any sample.
	first *joint.Filter
	// ocvSegments is the number of cubics in the OCV's table.
	ocvSegments int
}

// Export returns the files, and the bytes of RAM that one state takes.
func Export(c *problem.Config, b Board) (files []File, stateBytes int, err error) {
	switch narrow := tuning.Of.NarrowSpread; {
	case c.ErrorV == 0:
		return nil, 0, errors.New("estimator.model.error_v is 0, which trusts the model, and the C has only the filter for a real cell; expected the error of its fit, or 0.01 for a cell that has none")
	case !c.IsFitted() && c.TauSpread > narrow && c.ResistanceSpread > narrow:
		return nil, 0, errors.New("estimator.initial.resistance_spread and tau_spread are both above 0.35, which takes a replay of past samples, and the C keeps none; give closer guesses, or fit the cell")
	case c.Memory != nil:
		return nil, 0, errors.New("the C cannot start from what earlier logs showed; give that as first guesses")
	}
	e := &export{Board: b, c: c, first: new(joint.Filter), ocvSegments: fewestSegments(c.Cell.OCV)}
	e.Name = plain(b.Name)
	e.first.Start(c)
	entries, _ := fs.ReadDir(library, "c") // embedded, so always there
	for _, entry := range entries {
		text, _ := library.ReadFile(path.Join("c", entry.Name()))
		files = append(files, File{entry.Name(), text})
	}
	sizes, constants, tables, vectors := e.sizes(), e.constants(), e.tables(), e.vectors()
	if !sizes.finite() || !constants.finite() || !tables.finite() || !vectors.finite() {
		return nil, 0, errors.New("a value of this cell is too large or too small for single precision")
	}
	// The tones and the name are no part of what a saved state depends on.
	fingerprint := crc32.ChecksumIEEE([]byte(sizes.String() + constants.String() + tables.String()))
	e.addTones(sizes, constants, tables)
	constants.section("A saved state must have come from a build with this one.")
	constants.printf("#define FINGERPRINT 0x%08Xu\n", fingerprint)
	return append(files,
		File{"hessim_sizes.h", e.header("HESSIM_SIZES_H", "", sizes.String())},
		File{"hessim_cell.h", e.header("HESSIM_CELL_H", "#include <stdint.h>\n\n#include \"hessim_sizes.h\"\n", constants.String()+toneType+"\n"+tables.declarations.String())},
		File{"hessim_cell.c", []byte(e.banner() + "#include \"hessim_cell.h\"\n" + tables.String())},
		File{"hessim_vectors.h", e.header("HESSIM_VECTORS_H", "#include \"hessim.h\"\n", vectors.String())},
		File{"README.md", e.readme()},
	), e.stateBytes(), nil
}

// Anything else could end a comment, continue it, or start a trigraph.
var unplain = regexp.MustCompile(`[^A-Za-z0-9 .,+_-]`)

// plain makes a user's text safe in a C comment and in Markdown.
func plain(text string) string {
	const longest = 60
	text = unplain.ReplaceAllString(text, "_")
	return text[:min(len(text), longest)]
}

func (e *export) banner() string {
	return "/* Written by hessim firmware for \"" + e.Name + "\". To change it, change the scenario and export again. */\n"
}

func (e *export) header(guard, includes, body string) []byte {
	if includes != "" {
		includes = "\n" + includes
	}
	return []byte(e.banner() + "#ifndef " + guard + "\n#define " + guard + "\n" + includes + body + "\n#endif\n")
}
