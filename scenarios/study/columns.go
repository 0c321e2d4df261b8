package study

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// columns lays a result type out as a CSV row, under its dotted JSON names, so
// that the two kinds of file cannot drift apart.
type columns[T any] struct {
	names []string
	paths [][]int
}

func columnsOf[T any]() (c columns[T]) {
	c.add(reflect.TypeFor[T](), "", nil)
	return c
}

func (c *columns[T]) add(t reflect.Type, prefix string, path []int) {
	for field := range t.Fields() {
		name, here := prefix+field.Tag.Get("json"), slices.Concat(path, field.Index)
		switch {
		case !field.IsExported() || field.Tag.Get("csv") == "-":
		case field.Anonymous:
			c.add(field.Type, prefix, here)
		case field.Type.Kind() == reflect.Struct:
			c.add(field.Type, name+".", here)
		default:
			c.names, c.paths = append(c.names, name), append(c.paths, here)
		}
	}
}

// listSeparator joins a list in one cell.
const listSeparator = " | "

// cells appends the cells of row. One that is not known is empty.
func (c *columns[T]) cells(cells []string, row *T) []string {
	for _, path := range c.paths {
		cells = append(cells, formatCell(reflect.ValueOf(row).Elem().FieldByIndex(path)))
	}
	return cells
}

func formatCell(v reflect.Value) string {
	switch v = reflect.Indirect(v); v.Kind() {
	case reflect.Invalid:
		return ""
	case reflect.Float64:
		return strconv.FormatFloat(v.Float()+0, 'g', -1, 64)
	case reflect.String:
		return textCell(v.String())
	case reflect.Slice:
		items := make([]string, v.Len())
		for k := range items {
			items[k] = formatCell(v.Index(k))
		}
		return strings.Join(items, listSeparator)
	}
	return fmt.Sprint(v)
}

// textCell keeps text on one line, and keeps a spreadsheet from running it as a formula.
func textCell(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	if _, err := strconv.ParseFloat(text, 64); err != nil && strings.IndexAny(text, "=+-@'") == 0 {
		return "'" + text
	}
	return text
}

// parse reads back the numbers, flags and single texts that cells wrote.
func (c *columns[T]) parse(cells []string) (*T, error) {
	row := new(T)
	for k, cell := range cells {
		v := reflect.ValueOf(row).Elem().FieldByIndex(c.paths[k])
		if v.Kind() == reflect.Pointer && cell != "" {
			v.Set(reflect.New(v.Type().Elem()))
			v = v.Elem()
		}
		var err error
		switch p := v.Addr().Interface().(type) {
		case *float64:
			*p, err = strconv.ParseFloat(cell, 64)
		case *int:
			*p, err = strconv.Atoi(cell)
		case *bool:
			*p, err = strconv.ParseBool(cell)
		case *string:
			*p = cell
		}
		if err != nil {
			return nil, fmt.Errorf("%s holds %.40q", c.names[k], cell)
		}
	}
	return row, nil
}

func csvLine(cells []string) []byte {
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a Buffer cannot fail
	return line.Bytes()
}

// writeTable writes rows as CSV, each after the cells that lead gives it.
func writeTable[T any](w io.Writer, leading []string, rows []T, lead func(*T) []string) error {
	c, out := columnsOf[T](), csv.NewWriter(w)
	_ = out.Write(slices.Concat(leading, c.names)) // Error reports these
	for k := range rows {
		_ = out.Write(c.cells(lead(&rows[k]), &rows[k]))
	}
	out.Flush()
	return out.Error()
}
