package endtoend

import (
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
	"github.com/stretchr/testify/require"

	"bfx"
	"bfx/internal/test/testkit"
)

var update = flag.Bool("update", false, "rewrite the listings and the screenshot in docs/")

func openBrowser(t testing.TB) *rod.Browser {
	chromium := launcher.New().Bin(testkit.Need(t, "chromium")).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-component-update")
	browser := rod.New().ControlURL(chromium.MustLaunch()).NoDefaultDevice().MustConnect().Timeout(8 * time.Minute)
	t.Cleanup(func() {
		_ = browser.Close()
		chromium.Cleanup()
	})
	return browser
}

type studyPage struct{ *rod.Page }

func openPage(t *testing.T, browser *rod.Browser, name, text, programInput string) studyPage {
	html, err := bfx.Explain(t.Context(), []byte(text), bfx.Options{Name: name}, []byte(programInput))
	require.NoError(t, err)
	return openFile(t, browser, testkit.Write(t, t.TempDir(), "page.html", html))
}

// openFile requires that the page has no error and makes no request.
func openFile(t testing.TB, browser *rod.Browser, path string) studyPage {
	page := browser.MustPage().MustSetViewport(1400, 1130, 1, false)
	page.MustEvalOnNewDocument(`window.faults = []; addEventListener("error", (e) => faults.push(e.message));
		addEventListener("unhandledrejection", (e) => faults.push(String(e.reason)));
		addEventListener("securitypolicyviolation", (e) => faults.push(e.blockedURI))`)
	page.MustNavigate("file://" + path).MustWaitLoad()
	t.Cleanup(func() {
		require.Equal(t, "[]", page.MustEval(`() => JSON.stringify(faults.concat(performance.getEntriesByType("resource")))`).Str())
		_ = page.Close() // its workers may still be busy
	})
	return studyPage{page}
}

func (p studyPage) text(selector string) string {
	return p.MustEval(`(s) => [...document.querySelectorAll(s)].map((e) => e.textContent).join("")`, selector).Str()
}

func (p studyPage) press(selector string, keys ...input.Key) {
	p.MustElement(selector).MustFocus()
	p.Keyboard.MustType(keys...)
}

// pointAt goes by a place on the screen, since a pane may draw its rows afresh at any time.
func (p studyPage) pointAt(selector string) {
	p.MustElement(selector)
	place := p.MustEval(`async (s) => {
		for (let frames = 3; frames > 0; frames--) await new Promise(requestAnimationFrame);
		const { left, top, height } = document.querySelector(s).getBoundingClientRect();
		return [left + 3, top + height / 2];
	}`, selector).Arr()
	p.Mouse.MustMoveTo(place[0].Num(), place[1].Num())
}

func (p studyPage) prefer(t *testing.T, scheme string) (background string) {
	media := proto.EmulationSetEmulatedMedia{Features: []*proto.EmulationMediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
	require.NoError(t, media.Call(p))
	return p.MustEval(`() => getComputedStyle(document.body).backgroundColor`).Str()
}

func TestExplainPage(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)

	t.Run("panes are linked", func(t *testing.T) {
		page := openPage(t, browser, "p.b", "é,>,<[->+<]>[.-]", "\x02\x01")
		page.pointAt(`#source [data-index="5"]`)
		require.Equal(t, "[->+<]", page.text("#source .lit"))
		require.Contains(t, page.text("#ir .lit"), "p[1] += p[0]")
		require.Contains(t, page.text("#assembly .lit"), "mov byte [rbx+1], cl")
		require.Contains(t, page.text("#bytes .lit"), "88 4b 01")
		require.Contains(t, page.text("#loops .lit"), "multiplies")
		require.Contains(t, page.text("#loops"), "it does input or output")
		require.Contains(t, page.text("#parts"), "program headers")

		page.press("#ir", input.Home, input.ArrowDown)
		require.Equal(t, "read p[1]", page.text("#ir .lit"))
		require.Equal(t, ",", page.text("#source .lit"))
		page.press("#source", input.End)
		require.Equal(t, "[.-]", page.text("#source .lit"))

		page.MustElement("#pass").MustSelect("multiplies")
		require.Contains(t, page.text("#ir .removed"), "loop p[0]")
		require.Contains(t, page.text("#ir .added"), "p[1] += p[0]")
		require.NotEqual(t, page.prefer(t, "dark"), page.prefer(t, "light"))
	})

	t.Run("the heat is the profiler's", func(t *testing.T) {
		for want, input := range map[string]string{"operations of the portable interpreter": "\x01", "of processor time": "\xff"} {
			page := openPage(t, browser, "p.b", ",[>+[>-[>+++++[>-[>.<-]<-]<-]<-]<-]", input)
			require.Contains(t, page.text("#counted"), want)
			page.MustElement("#hottest").MustClick()
			require.Regexp(t, `^1:18 +\[>\.<-\] +\d+\.\d% +a loop +it does input or output`, page.text(`#loops [data-index="0"]`))
		}
	})

	t.Run("the tape steps both ways", func(t *testing.T) {
		page := openPage(t, browser, "p.b", ",>,+.", "AB")
		page.press("#step", input.End)
		require.Equal(t, []string{"67", "C"}, []string{page.text("#tape .lit span"), page.text("#output")})
		page.press("#back", input.Enter, input.Enter)
		require.Equal(t, []string{"66", ""}, []string{page.text("#tape .lit span"), page.text("#output")})
	})

	t.Run("text stays text", func(t *testing.T) {
		const markup = `</script><img src=x onerror="faults=1"><!--`
		page := openPage(t, browser, "<img src=x>.b", "["+markup+"],[.,]", markup)
		page.press("#step", input.End)
		require.Equal(t, markup, page.text("#output"))
		require.Contains(t, page.text("#source"), markup)
		require.Equal(t, "<img src=x>.b", page.text("h1"))
		require.Empty(t, page.MustElements("img"))
	})

	t.Run("large and empty programs", func(t *testing.T) {
		testkit.Slow(t)
		page := openPage(t, browser, "p.b", strings.Repeat(",[.-]\n", 20_000), "")
		require.Contains(t, page.text("#notices"), "cut")
		require.Less(t, len(page.MustElements(".row")), 200, "only the rows in view are drawn")
		openPage(t, browser, "p.b", "", "").press("#source", input.End, input.Tab, input.ArrowDown)
	})
}
