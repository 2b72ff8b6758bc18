package cast

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestZZ(t *testing.T) {
	fs, _ := filepath.Glob(os.Getenv("G"))
	for _, f := range fs {
		cs, err := Read(f, Options{})
		fmt.Println("==", f, len(cs), err)
		if err == nil {
			c := cs[0]
			fmt.Println(c.Name, c.Date, c.Latitude, c.Longitude, len(c.Depth))
			for _, n := range c.Notes {
				fmt.Println("   ", n)
			}
		}
	}
}
