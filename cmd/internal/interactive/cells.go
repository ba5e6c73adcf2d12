package interactive

// How the debugger names, shows and changes cells.

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// screenWidth is what the debugger's tables keep within.
const screenWidth = 80

// currentCell, ptr and tape[N] are the names that -g gives gdb.
const currentCell = "cell"

func namesPointer(word string) bool { return word == "pointer" || word == "ptr" }

func (d *debugger) cellNamed(text string) (int, error) {
	number := text
	if index, ok := strings.CutPrefix(text, "tape["); ok {
		number = strings.TrimSuffix(index, "]")
	}
	if text == currentCell || text == "tape[ptr]" {
		number = strconv.Itoa(d.run.Pointer())
		text = number
	}
	cell, err := strconv.Atoi(number)
	if first, last := d.run.Cells(); err != nil || cell < first || cell > last {
		return 0, fmt.Errorf("there is no cell %s: the tape has cells %d to %d", text, first, last)
	}
	return cell, nil
}

// valueNamed takes decimal, 0x for hex, and a character in quotes.
func (d *debugger) valueNamed(text string) (uint64, error) {
	digits, base := text, 10
	if hex, ok := strings.CutPrefix(text, "0x"); ok {
		digits, base = hex, 16
	} else if quoted, err := strconv.Unquote(text); err == nil && len(quoted) == 1 {
		return uint64(quoted[0]), nil
	}
	value, err := strconv.ParseUint(digits, base, d.machine.Bits)
	if err != nil {
		return 0, fmt.Errorf("a cell holds 0 to %d, not %s", d.machine.Mask(), text)
	}
	return value, nil
}

// character is empty unless a value is printable.
func character(value uint64) string {
	switch {
	case value == ' ':
		return "sp"
	case value > ' ' && value <= '~':
		return string(rune(value))
	}
	return ""
}

// sayUnlessBlank is for a row of characters, which may have none.
func (d *debugger) sayUnlessBlank(heading, row string) {
	if row = strings.TrimRight(row, " "); row != "" {
		d.say(heading + row + "\n")
	}
}

// showNearby is the line that `#` prints, with characters below it.
func (d *debugger) showNearby() {
	line, characters := d.run.Nearby(), ""
	for word := range strings.FieldsSeq(line) {
		value, _ := strconv.ParseUint(strings.Trim(word, "[]"), 10, 64)
		digits := strings.TrimSuffix(word, "]")
		characters += fmt.Sprintf("%*s%*s", len(digits), character(value), len(word)-len(digits)+1, "")
	}
	d.say(line)
	d.sayUnlessBlank("", characters)
}

func (d *debugger) print(args []string) error {
	name := append(args, currentCell)[0]
	if namesPointer(name) {
		d.say(fmt.Sprintf("The pointer is on cell %d.\n", d.run.Pointer()))
		return nil
	}
	cell, err := d.cellNamed(name)
	if err != nil {
		return err
	}
	value, text := d.run.Cell(cell), ""
	if character(value) != "" || value == '\n' {
		text = ", " + strconv.QuoteRune(rune(value))
	}
	d.say(fmt.Sprintf("Cell %d holds %d (%#x%s).\n", cell, value, value, text))
	return nil
}

func (d *debugger) tape(args []string) (err error) {
	const around, usual, most = 8, 16, 4096
	first, last := d.run.Cells()
	from := min(max(first, d.run.Pointer()-around), last)
	if len(args) > 0 {
		if from, err = d.cellNamed(args[0]); err != nil {
			return err
		}
	}
	to := min(from+usual-1, last)
	if len(args) > 1 {
		if to, err = d.cellNamed(args[1]); err != nil {
			return err
		} else if to < from || to-from >= most {
			return fmt.Errorf("give the first cell and then the last, for up to %d cells", most)
		}
	}
	for from <= to {
		from = d.tapeRow(from, min(to, from+usual-1))
	}
	return nil
}

// tapeRow shows as many cells as fit, and returns the next.
func (d *debugger) tapeRow(cell, last int) (next int) {
	numbers, values, characters := "cell ", "value", ""
	for ; cell <= last; cell++ {
		number, value := strconv.Itoa(cell), fmt.Sprint(d.run.Cell(cell))
		if cell == d.run.Pointer() {
			value = "[" + value + "]"
		}
		width := 1 + max(len(number), len(value), 3)
		if len(numbers)+width > screenWidth {
			break
		}
		numbers, values = numbers+fmt.Sprintf("%*s", width, number), values+fmt.Sprintf("%*s", width, value)
		characters += fmt.Sprintf("%*s", width, character(d.run.Cell(cell)))
	}
	d.say(numbers + "\n" + values + "\n")
	d.sayUnlessBlank("char ", characters)
	return cell
}

func (d *debugger) set(args []string) error {
	args = strings.Fields(strings.ReplaceAll(strings.Join(args, " "), "=", " "))
	if len(args) == 1 {
		args = []string{currentCell, args[0]}
	} else if len(args) != 2 {
		return errors.New("give a cell and a value")
	}
	if namesPointer(args[0]) {
		cell, err := d.cellNamed(args[1])
		if err == nil {
			d.run.Point(cell)
			d.showNearby()
		}
		return err
	}
	cell, err := d.cellNamed(args[0])
	if err != nil {
		return err
	}
	value, err := d.valueNamed(args[1])
	if err == nil {
		d.run.Set(cell, value)
		d.showNearby()
	}
	return err
}
