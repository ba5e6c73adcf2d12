package endtoend

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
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
const patience = 90 * time.Second

// await waits until the text of what selector picks holds want.
func (p studyPage) await(selector, want string) {
	p.until(`(s, want) => [...document.querySelectorAll(s)].map((e) => e.textContent).join("").includes(want)`, selector, want)
}

// settled waits until the panes have followed the last edit.
func (p studyPage) settled() {
	p.until(`() => edits > 0 && !compiling && !going`)
}

// chord presses a key with Ctrl.
func (p studyPage) chord(key input.Key) { p.KeyActions().Press(input.ControlLeft).Type(key).MustDo() }

func (p studyPage) enter(selector, text string) {
	p.MustElement(selector).MustFocus()
	p.chord('a')
	p.MustInsertText(text)
	p.settled()
}

func (p studyPage) click(selector string) { p.MustElement(selector).MustClick() }

func (p studyPage) clickRow(selector string) {
	p.pointAt(selector)
	p.Mouse.MustClick(proto.InputMouseButtonLeft)
}

func (p studyPage) tab(panel string) { p.click(`[aria-controls="` + panel + `-panel"]`) }

func (p studyPage) value(expression string) string { return p.MustEval("() => " + expression).Str() }

// runs waits for the end, and returns the output.
func (p studyPage) runs() string {
	p.click("#run")
	p.await("#ending", "has ended")
	return p.value("terminal.text")
}

func (p studyPage) upload(path string) {
	before := p.MustEval(`() => edits`).Int()
	p.MustElement("#file").MustSetFiles(path)
	p.until(`(before) => edits > before`, before)
}

// onScreen reports that all of an element can be seen without scrolling the page.
func (p studyPage) onScreen(selector string) bool {
	return p.MustEval(`(s) => {
		const { top, left, bottom, right, width, height } = document.querySelector(s).getBoundingClientRect();
		return width > 0 && height > 0 && top >= 0 && left >= 0 && bottom <= innerHeight && right <= innerWidth;
	}`, selector).Bool()
}

const editor = "#editor .cm-content"

func buildPlayground(t testing.TB) (path string) {
	testkit.Need(t, "npm")
	path = filepath.Join(t.TempDir(), "playground.html")
	testkit.Tool(t, "", "go", "run", "./cmd/playground", path)
	return path
}

// BenchmarkPlayground is from Run to the end of Mandelbrot, in a page that has just been opened.
func BenchmarkPlayground(b *testing.B) {
	cases := testkit.Corpus(b)
	mandelbrot := cases[slices.IndexFunc(cases, func(c corpus.Case) bool { return c.Name == "mandelbrot" })]
	page := openFile(b, openBrowser(b), buildPlayground(b))
	page.upload(mandelbrot.Path)
	page.settled()
	for b.Loop() {
		page.click("#run")
		page.MustEval(`async () => { while (runner.waiting) await new Promise((resolve) => setTimeout(resolve, 20)) }`)
	}
	require.Equal(b, string(mandelbrot.Expected), page.value("terminal.text"))
}

func TestPlayground(t *testing.T) {
	t.Parallel()
	if !*update {
		testkit.Slow(t)
	}
	path := buildPlayground(t)
	require.Less(t, len(testkit.Read(t, path)), 8_000_000)
	browser := openBrowser(t)
	open := func(t *testing.T, fragment string) studyPage {
		page := openFile(t, browser, path+fragment)
		page.MustSetViewport(1440, 900, 1, false)
		page.settled()
		return page
	}

	t.Run("the panes follow the source and the settings", func(t *testing.T) {
		page := open(t, "")
		page.enter(editor, "😀,>,<[->+++<]>.")
		require.Contains(t, page.text("#ir"), "p[1] += 3*p[0]")
		require.Equal(t, fmt.Sprint(len(compile(t, "😀,>,<[->+++<]>.", bfx.Options{Name: "program.b"})), " bytes"), strings.ReplaceAll(page.text("#status"), ",", ""))
		page.clickRow(`#loops [data-index="0"]`)
		require.Equal(t, "[->+++<]", page.text("#editor .lit"))
		page.press(editor, input.End, input.ArrowLeft)
		require.Equal(t, "write p[1]", page.text("#ir .lit"))
		page.Keyboard.MustType(input.ArrowLeft)
		require.Equal(t, "[]", page.text(".cm-matchingBracket"))

		page.tab("settings")
		page.MustElement(`#settings-a [name="O"]`).MustSelect("0")
		page.await("#heading", "-O0")
		page.tab("compare")
		page.click("#compare")
		page.await("#side-b .added", "3*p[0]")
		require.Contains(t, page.text("#side-a .removed"), "move +1")
	})

	t.Run("problems are at their places", func(t *testing.T) {
		page := open(t, "")
		page.enter(editor, "😀+\n+]+")
		require.Equal(t, "]", page.text(".cm-lintRange-error"))
		require.Contains(t, page.text("#problems"), "2:2: error: unmatched ']'")
		page.click("#run")
		page.await("#ending", "does not compile")
		require.Equal(t, "]", page.value("getSelection().toString()"))
		page.enter(editor, "😀<+")
		require.Equal(t, "+", page.text(".cm-lintRange-warning"))
		page.chord(input.Enter)
		page.await("#ending", "1:3: error: off the left edge")
		require.Equal(t, "+", page.text(".cm-lintRange-error"))
		page.tab("settings")
		page.press("#settings-a summary", input.Enter)
		page.enter(`#settings-a [name="tape"]`, "lots")
		require.Contains(t, page.text("#problems"), "give unbounded")
		page.enter(`#settings-a [name="tape"]`, "unbounded")
		require.Empty(t, page.text("#problems"))
	})

	t.Run("downloads are what build writes", func(t *testing.T) {
		text := string(testkit.Read(t, "testdata/programs/squares.b"))
		page := open(t, "")
		page.enter(editor, text)
		for level, flag := range map[bfx.Level]string{bfx.O2: "2", bfx.Os: "s", bfx.Oz: "z"} {
			page.tab("settings")
			page.MustElement(`#settings-a [name="O"]`).MustSelect(flag)
			page.tab("file")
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
			page.until(`(source) => sourcePane.text === source`, example.Source)
			require.Equal(t, example.Output, page.runs())
		}
		page.click("#continue")
		page.await("#position", "The program ends here.")
		page.press("#back", input.Enter, input.Enter, input.Enter)
		page.settled()
		require.Equal(t, "ABCDEFGHIJKLMNOPQRSTUVWXY", page.value("terminal.text"))
		require.NotContains(t, page.text("#ir"), "loop")
		page.click("#unfold")
		page.await("#ir", "loop")
	})

	t.Run("breakpoints and heat are in the editor", func(t *testing.T) {
		page := open(t, "#input=%03&source=😀,%0A[%0A>%2B[-]<%0A.-]>[>]")
		page.click(".cm-lineNumbers :nth-child(5)") // the first is a spacer
		require.Equal(t, ".", page.text(".breakpoint"))
		for _, left := range []string{"3", "2"} {
			page.click("#continue")
			page.await("#tape .lit span", left)
			require.Equal(t, ".", page.text("#editor .next"))
		}
		page.click("#heat")
		require.Equal(t, "[><.-]", strings.ReplaceAll(page.text("#editor .hot"), "+", ""))
		page.click("#hottest")
		require.Len(t, page.MustElements("#loops .row"), 1)
	})

	t.Run("a running program can be typed to", func(t *testing.T) {
		page := open(t, "#source="+url.QueryEscape("+++++++[>+++++++++<-]>.,[+.,]++++++++++."))
		page.click("#run")
		page.until(`() => terminal.text === "?" && document.activeElement.id === "typing"`)
		page.MustInsertText("HAL")
		page.Keyboard.MustType(input.Enter)
		page.until(`() => terminal.text === "?HAL\nIBM\v" && document.body.dataset.activity === "waiting"`)
		page.chord('d')
		page.await("#ending", "has ended")
		require.Equal(t, "?HAL\nIBM\v\n", page.value("terminal.text"))
	})

	t.Run("nothing holds up the page", func(t *testing.T) {
		page := open(t, "")
		page.enter(editor, "-[>+<-----]>[.]")
		page.click("#run")
		page.await("#cut", "are cut")
		page.click("#stop")
		page.await("#ending", "Stopped.")
		require.Greater(t, len(page.value("terminal.text")), 1<<20)

		page.enter(editor, "+[]")
		page.click("#continue")
		page.until(`() => moment?.step > 1_000_000`)
		page.click("#stop")
		page.settled()
		stopped := page.MustEval(`() => moment.step`).Int()
		page.click("#back")
		page.until(`(step) => moment.step === step - 1`, stopped)
	})

	t.Run("a file of 2 MB can be edited and run", func(t *testing.T) {
		page, long := open(t, "#source=&input=a"), strings.Repeat("["+strings.Repeat("+>", 490)+"] a line\n", 2100)+",."
		page.upload(testkit.Write(t, t.TempDir(), "long.b", []byte(long)))
		page.MustElement(editor).MustFocus()
		page.chord(input.End)
		page.MustInsertText("+.")
		require.Equal(t, "ab", page.runs())
		page.until(`() => !saving && location.hash.includes("packed")`)
		page.MustReload().MustWaitLoad()
		page.until(`(n) => sourcePane.text.length === n`, len(long)+2)
		page.await("#status", "bytes")
	})

	t.Run("nothing loses work", func(t *testing.T) {
		page := open(t, "#source=mine,.&input=mine")
		const work = `sourcePane.text + byId("input").value`
		page.MustElement("#examples").MustSelect(examples(t)[0].Title)
		page.await("#announced", "Undo")
		page.click("#clear")
		page.until(`() => sourcePane.text === ""`)
		page.chord('z')
		page.click("#undo")
		require.Equal(t, "mine,.mine", page.value(work))

		page.click("#clear")
		page.until(`() => new URLSearchParams(location.hash).get("source") === ""`)
		page.MustReload().MustWaitLoad()
		page.MustEval(`() => history.back()`)
		page.until(`() => ` + work + ` === "mine,.mine"`)
	})

	t.Run("a link holds all, as text", func(t *testing.T) {
		const markup = `</script><img src=x onerror="faults=1">&#%`
		page := open(t, "")
		page.enter(editor, "["+markup+"],[.,]")
		page.enter("#input", markup)
		page.tab("settings")
		page.MustElement(`#settings-a [name="cell-bits"]`).MustSelect("16")
		page.MustEval(`() => { navigator.clipboard.writeText = async (text) => { window.copied = text } }`)
		page.click("#copy-link")
		page.await("#announced", "copied")
		shared := open(t, page.value("new URL(copied).hash"))
		require.Equal(t, "["+markup+"],[.,]", shared.text(editor))
		require.Contains(t, shared.text("#heading"), "16 bits")
		shared.runs()
		shared.await("#output", markup)
		require.Empty(t, shared.MustElements("img[src]"))
		require.Contains(t, open(t, "#packed=damaged&a=-O<img>").text("#announced"), "damaged")
	})

	t.Run("links of version 1 open", func(t *testing.T) {
		const state = `JSON.stringify(currentWork())`
		require.JSONEq(t, `{"source": ",[.,] é\n", "input": "a b\n", "a": ["-Os", "--cell-bits=16", "--tape=unbounded", "--bang"], "b": ["-O1", "--eof=keep"]}`,
			open(t, "#input=a+b%0A&a=-Os+--cell-bits%3D16+--tape%3Dunbounded+--bang&b=-O1+--eof%3Dkeep&source=%2C%5B.%2C%5D+%C3%A9%0A").value(state))
		require.JSONEq(t, `{"source": "`+strings.Repeat("+>", 2001)+`", "input": "", "a": []}`, open(t, "#input=&a=&packed=H4sIAAAAAAACA-3CMQ0AAAACoEB2sH8sY_gwSAMAAADcDRnmnruiDwAA").value(state))

		const walk = "#source=,[-[-%3E%3E%2B%3C%3C]%3E%3E]%2B.&a="
		require.Contains(t, open(t, walk).text("#ir"), "seek")
		page := open(t, walk+"--disable-pass%3Dtravels+--disable-pass%3Dinvariants")
		require.Contains(t, page.text("#settings-a code"), "--disable-pass=seeks")
		require.NotContains(t, page.text("#ir"), "seek")
	})

	t.Run("it is one screen, and on a phone has tabs", func(t *testing.T) {
		page := open(t, "#source=,[.,]&input=a&b=-O1")
		for _, part := range []string{"#editor", "#run", "#input", "#output", "#ir", "#assembly"} {
			require.True(t, page.onScreen(part), part)
		}
		width := page.MustEval(`() => byId("editor").offsetWidth`).Int()
		from := page.MustElement(`main > [role="separator"]`).MustShape().OnePointInside()
		page.Mouse.MustMoveTo(from.X, from.Y).MustDown(proto.InputMouseButtonLeft).MustMoveTo(from.X+200, from.Y).MustUp(proto.InputMouseButtonLeft)
		require.InDelta(t, width+200, page.MustEval(`() => byId("editor").offsetWidth`).Int(), 10)

		page.MustSetViewport(375, 667, 1, true)
		require.Equal(t, []bool{true, true, false}, []bool{page.onScreen("#editor"), page.onScreen("#run"), page.onScreen("#output")})
		page.runs()
		require.Equal(t, []bool{false, true, true}, []bool{page.onScreen("#editor"), page.onScreen("#input"), page.onScreen("#output")})
		require.Equal(t, 375, page.MustEval(`() => document.documentElement.scrollWidth`).Int())
		require.NotEqual(t, page.prefer(t, "dark"), page.prefer(t, "light"))
	})

	t.Run("compiled operations agree with the interpreter", func(t *testing.T) { requireCompiledOperationsAgree(t, open(t, "")) })

	t.Run("real programs", func(t *testing.T) {
		for _, c := range testkit.Corpus(t) {
			if c.Name != "mandelbrot" && c.Name != "beer" {
				continue
			}
			page := open(t, "")
			page.upload(c.Path)
			page.click("#fit")
			require.Equal(t, string(c.Expected), page.runs(), c.Name)
			if c.Name == "mandelbrot" {
				page.until(`() => { const { scrollWidth, clientWidth, scrollHeight, clientHeight } = terminal.view.scrollDOM; return scrollWidth <= clientWidth && scrollHeight <= clientHeight }`)
			}
		}
	})

	if *update {
		page := open(t, "")
		page.prefer(t, "light")
		page.upload(testkit.Write(t, t.TempDir(), "squares.b", testkit.Read(t, "testdata/programs/squares.b")))
		page.enter("#input", "7")
		page.runs()
		page.clickRow(`#loops [data-index="6"]`)
		page.MustScreenshot("docs/playground.png")
	}
}
