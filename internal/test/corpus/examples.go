package corpus

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Example is a program that shows what a pass does.
type Example struct{ Title, Pass, Source, Input, Output string }

// LoadExamples reads folder's examples.tsv. Its columns are program, title, pass, input and output.
func LoadExamples(folder string) (examples []Example, err error) {
	const columns = 5
	list := filepath.Join(folder, "examples.tsv")
	text, err := os.ReadFile(list)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		if len(fields) != columns {
			return nil, fmt.Errorf("%s:%d: %d columns, not %d", list, i+2, len(fields), columns)
		}
		source, err := os.ReadFile(filepath.Join(folder, fields[0]))
		if err != nil {
			return nil, err
		}
		examples = append(examples, Example{Title: fields[1], Pass: fields[2], Source: string(source), Input: fields[3], Output: fields[4]})
	}
	return examples, nil
}
