package profile

import (
	"fmt"
	"sort"
	"strings"
	"text/tabwriter"
	"time"

	"bfx/internal/core/source"
)

// Summary says how much was measured, and how.
func (p *Profile) Summary() string {
	text := fmt.Sprintf("%d operations of the portable interpreter", p.Total)
	if p.Unit == Nanoseconds {
		text = fmt.Sprintf("%v of processor time, in %d samples", time.Duration(p.Total).Round(time.Millisecond), p.Samples)
	}
	if !p.Finished {
		text += ", until the program was stopped"
	}
	return text
}

// Report is the summary, and a table of at most so many loops.
func (p *Profile) Report(most int) string {
	var out strings.Builder
	out.WriteString("Profile: " + p.Summary() + ".\n")
	rows := p.Rows()
	if len(rows) == 0 {
		return out.String()
	}
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "  self\t total\tloop\tsource\tremark") // a Builder cannot fail
	shown := min(most, len(rows))
	for _, row := range rows[:shown] {
		place, text := "outside all loops", ""
		if row.Loop != Outside {
			span := p.Loops[row.Loop].Span
			at := p.File.Position(span.Start)
			place, text = fmt.Sprintf("%s:%d:%d", source.Escape([]byte(p.File.Name)), at.Line, at.Column), p.commandsIn(span)
		}
		_, _ = fmt.Fprintf(table, "%5.1f%%\t%5.1f%%\t%s\t%s\t%s\n", 100*row.Self, 100*row.Inclusive, place, text, p.Remark(row.Account))
	}
	_ = table.Flush()
	if rest := 0.0; shown < len(rows) {
		for _, row := range rows[shown:] {
			rest += row.Self
		}
		fmt.Fprintf(&out, "%5.1f%%  in %d more\n", 100*rest, len(rows)-shown)
	}
	var trimmed strings.Builder
	for line := range strings.Lines(out.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

// commandsIn spells the start of a loop, without its comments.
func (p *Profile) commandsIn(loop source.Span) string {
	const most, more = 24, "..."
	tokens, text := p.Tokens(), ""
	first := sort.Search(len(tokens), func(i int) bool { return tokens[i].Span.Start >= loop.Start })
	for _, tok := range tokens[first:] {
		if tok.Span.Start >= loop.End {
			break
		}
		if text += strings.Repeat(string(tok.Command), min(int(tok.Count), most+1)); len(text) > most {
			return text[:most-len(more)] + more
		}
	}
	return text
}
