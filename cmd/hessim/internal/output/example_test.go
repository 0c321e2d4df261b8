package output_test

import (
	"fmt"
	"log"
	"os"

	"github.com/hessim/hessim/cmd/hessim/internal/output"
)

func ExampleFolder() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	folder, err := output.Open(dir)
	if err != nil {
		log.Fatal(err)
	}
	there := func() bool { _, err := os.Stat(dir + "/summary.json"); return err == nil }
	fmt.Println(folder.WriteBytes("summary.json", []byte("{}")), there())
	fmt.Println(folder.Commit(), there())
	folder.Close()
	_ = os.RemoveAll(dir)
	// Output:
	// <nil> false
	// <nil> true
}
