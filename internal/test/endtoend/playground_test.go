package endtoend

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"
	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/corpus"
	"bfx/internal/test/testkit"
)

func examples(t *testing.T) []corpus.Example {
	all, err := corpus.LoadExamples("testdata/examples")
	require.NoError(t, err)
	return all
}

func TestExamplesShowTheirPasses(t *testing.T) {
	for _, example := range examples(t) {
		result, err := bfx.Compile([]byte(example.Source), bfx.Options{DumpAfter: []string{"all"}})
		require.NoError(t, err)
		require.Empty(t, result.Warnings, example.Title)
		require.Equal(t, testkit.Outcome{Stdout: example.Output}, testkit.Run(t, result.Output, []byte(example.Input)), example.Title)
		changed := false
		for i, dump := range result.Dumps[1:] {
			changed = changed || dump.Pass == example.Pass && dump.IR != result.Dumps[i].IR
		}
		require.True(t, changed, example.Title)
	}
}

// until waits for a function of the page's to give true.
func (p studyPage) until(condition string, args ...any) {
	p.Timeout(patience).MustWait(condition, args...)
}

// patience is generous, for a busy machine.
const patience = 25 * time.Second

// await waits until the text of what selector picks holds want.
func (p studyPage) await(selector, want string) {
	p.until(`(s, want) => [...document.querySelectorAll(s)].map((e) => e.textContent).join("").includes(want)`, selector, want)
}

// settled waits until the panes have followed the last edit.
func (p studyPage) settled() {
	p.until(`() => edits > 0 && !compiling && !going`)
}

func (p studyPage) enter(selector, text string) {
	p.MustElement(selector).MustSelectAllText().MustInput(text)
	p.settled()
}

func (p studyPage) value(selector string) string {
	return p.MustElement(selector).MustProperty("value").Str()
}

func TestPlayground(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "playground.html")
	testkit.Tool(t, "", "go", "run", "./cmd/playground", path)
	require.Less(t, len(testkit.Read(t, path)), 8_000_000)
	browser := openBrowser(t)
	open := func(t *testing.T, fragment string) studyPage {
		page := openFile(t, browser, path+fragment)
		page.settled()
		return page
	}

	t.Run("the panes follow the source and the settings", func(t *testing.T) {
		page := open(t, "")
		page.enter("#editor", ",>,<[->+++<]>.")
		require.Contains(t, page.text("#ir"), "p[1] += 3*p[0]")
		require.Equal(t, fmt.Sprint(len(compile(t, ",>,<[->+++<]>.", bfx.Options{Name: "program.b"})), " bytes"), strings.ReplaceAll(page.text("#size"), ",", ""))
		page.MustElement(`#settings-a [name="O"]`).MustSelect("0")
		page.await("#heading", "-O0")

		page.MustElement("#compare").MustClick()
		page.await("#side-b .added", "3*p[0]")
		require.Contains(t, page.text("#side-a .removed"), "move +1")
	})

	t.Run("problems are at their places", func(t *testing.T) {
		page := open(t, "")
		page.enter("#editor", "😀+\n+]")
		require.Equal(t, "]", page.text("#marks .error"))
		require.Contains(t, page.text("#problems"), "2:2: error: unmatched ']'")
		page.enter("#editor", "😀<+")
		require.Equal(t, "+", page.text("#marks .warning"))
		page.press("#settings-a summary", input.Enter)
		page.enter(`#settings-a [name="tape"]`, "lots")
		require.Contains(t, page.text("#problems"), "give unbounded")
		page.enter(`#settings-a [name="tape"]`, "unbounded")
		require.Empty(t, page.text("#problems"))
	})

	t.Run("downloads are what build writes", func(t *testing.T) {
		text := string(testkit.Read(t, "testdata/programs/squares.b"))
		page := open(t, "")
		page.enter("#editor", text)
		for level, flag := range map[bfx.Level]string{bfx.O2: "2", bfx.Os: "s", bfx.Oz: "z"} {
			page.MustElement(`#settings-a [name="O"]`).MustSelect(flag)
			for button, format := range map[string]bfx.Format{"#get-exe": bfx.Executable, "#get-asm": bfx.Assembly} {
				downloaded := browser.MustWaitDownload()
				page.press(button, input.Enter)
				require.Equal(t, compile(t, text, bfx.Options{Name: "program.b", Level: level, Format: format}), downloaded(), "%s at %s", button, level)
			}
		}
	})

	t.Run("each example runs, and steps back", func(t *testing.T) {
		page := open(t, "")
		all := examples(t)
		for _, example := range all[len(all)-testkit.Effort(2, len(all)):] {
			page.MustElement("#examples").MustSelect(example.Title)
			page.settled()
			page.press("#run", input.Enter)
			page.await("#position", "The program ends here.")
			require.Equal(t, example.Output, page.text("#output"))
		}
		page.press("#back", input.Enter, input.Enter, input.Enter)
		page.settled()
		require.Equal(t, "ABCDEFGHIJKLMNOPQRSTUVWXY", page.text("#output"))
	})

	t.Run("nothing holds up the page", func(t *testing.T) {
		page := open(t, "")
		for _, endless := range []string{"+[]", "+[.]"} {
			page.enter("#editor", endless)
			page.press("#run", input.Enter)
			page.until(`() => moment.step > 3_000_000`)
			page.press("#stop", input.Enter)
			page.settled()
			stopped := page.MustEval(`() => moment.step`).Int()
			page.press("#back", input.Enter)
			page.until(`(step) => moment.step === step - 1`, stopped)
		}
		long := strings.Repeat(",[.[->+<]]>\n", 170_000)
		page.MustElement("#editor").MustSelectAllText()
		page.MustInsertText(long)
		require.Less(t, len(page.value("#editor")), 10_000)
		page.press("#stop", input.Enter)
		page.await("#status", "Stopped.")
		page.until(`() => location.hash.includes("packed")`)
		page.MustReload().MustWaitLoad()
		page.until(`(n) => editor.text.length === n`, len(long))
		page.press("#clear", input.Enter)
		page.enter("#editor", ",.")
		require.Contains(t, page.text("#ir"), "write p[0]")
	})

	t.Run("a link holds all, as text", func(t *testing.T) {
		const markup = `</script><img src=x onerror="faults=1">&#%`
		page := open(t, "")
		page.enter("#editor", "["+markup+"],[.,]")
		page.enter("#input", markup)
		page.MustElement(`#settings-a [name="cell-bits"]`).MustSelect("16")
		page.settled()
		shared := open(t, page.MustEval(`() => location.hash`).Str())
		require.Equal(t, "["+markup+"],[.,]", shared.value("#editor"))
		require.Contains(t, shared.text("#heading"), "16 bits")
		shared.press("#run", input.Enter)
		shared.await("#output", markup)
		require.Empty(t, shared.MustElements("img"))
		require.Contains(t, open(t, "#packed=damaged&a=-O<img>").text(".notice"), "damaged")
	})

	t.Run("a link may name a pass as an earlier release did", func(t *testing.T) {
		const walk = "#source=,[-[-%3E%3E%2B%3C%3C]%3E%3E]%2B.&a="
		require.Contains(t, open(t, walk).text("#ir"), "seek")
		page := open(t, walk+"--disable-pass%3Dtravels+--disable-pass%3Dinvariants")
		require.Contains(t, page.text("#settings-a code"), "--disable-pass=seeks")
		require.NotContains(t, page.text("#ir"), "seek")
	})

	t.Run("it fits a phone", func(t *testing.T) {
		page := open(t, "#source=,[.,]&b=-O1")
		page.MustSetViewport(375, 800, 1, true)
		require.Equal(t, 375, page.MustEval(`() => document.documentElement.scrollWidth`).Int())
		require.NotEqual(t, page.prefer(t, "dark"), page.prefer(t, "light"))
	})

	if *update {
		page := open(t, "")
		page.prefer(t, "light")
		page.MustElement("#examples").MustSelect("Nested loops become a product")
		page.settled()
		page.press("#run", input.Enter)
		page.await("#position", "ends here")
		page.MustElement(`#loops [data-index="2"]`).MustClick()
		page.MustScreenshotFullPage("docs/playground.png")
	}
}
