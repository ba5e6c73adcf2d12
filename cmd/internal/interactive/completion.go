package interactive

import "strings"

func withPrefix(words []string, prefix string) (matches []string) {
	for _, word := range words {
		if strings.HasPrefix(word, prefix) {
			matches = append(matches, word)
		}
	}
	return matches
}

// complete is Tab. It extends the word before the cursor as far as it can, and if it cannot, lists the choices.
func (e *editor) complete(line string, at int) (longer string, after int) {
	start := strings.LastIndexByte(line[:at], ' ') + 1
	matches := e.completions(line[:at])
	if matches == nil {
		return line, at
	}
	common := matches[0] + " "
	for len(matches) > 1 && len(withPrefix(matches, common)) < len(matches) {
		common = common[:len(common)-1]
	}
	if common == line[start:at] {
		_, _ = e.Write([]byte(wrapped(matches)))
	}
	return line[:start] + common + line[at:], start + len(common)
}

func wrapped(words []string) (text string) {
	line := words[0]
	for _, word := range words[1:] {
		if len(line)+len(word)+2 < screenWidth {
			line += "  " + word
		} else {
			text, line = text+line+"\n", word
		}
	}
	return text + line + "\n"
}
