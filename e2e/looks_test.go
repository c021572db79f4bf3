package e2e

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

func (b *browser) resize(width int) *browser {
	b.w.Helper()
	b.width = width
	return b.do(chromedp.EmulateViewport(int64(width), 800))
}

// prefers sets the colour scheme: "light" or "dark".
func (b *browser) prefers(scheme string) *browser {
	b.w.Helper()
	need(chromedp.Call(b.ctx(), emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	}))(b.w)
	return b
}

// expectAccessible checks the page as it is now with axe-core, for WCAG 2.2 AA
// and its own best practices, and that nothing needs scrolling sideways.
func (b *browser) expectAccessible() *browser {
	b.w.Helper()
	if !evaluate[bool](b, `"axe" in window`) {
		axe, err := os.ReadFile("../node_modules/axe-core/axe.min.js")
		if err != nil {
			b.w.Fatalf("run `make setup-tests` to install axe-core: %v", err)
		}
		evaluate[bool](b, string(axe)+";true")
	}
	for _, violation := range evaluate[[]string](b, `(async () => {
		const {violations} = await axe.run({
			runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"],
			resultTypes: ["violations"], preload: false,
		});
		const found = violations.flatMap(({id, nodes}) => nodes.map((node) => [id, node.html, node.failureSummary].join("\n")));
		if (document.documentElement.scrollWidth > document.documentElement.clientWidth) found.push("the page is wider than the window");
		return found.map((text) => location.pathname + ": " + text);
	})()`) {
		b.w.Errorf("at %d px, %s", b.width, violation)
	}
	return b
}

// screenshot saves the whole page, if TOCSIN_SCREENSHOTS names a directory.
func (b *browser) screenshot(name string) *browser {
	b.w.Helper()
	if dir := os.Getenv("TOCSIN_SCREENSHOTS"); dir != "" {
		b.w.must(os.MkdirAll(dir, 0o755))
		b.w.must(os.WriteFile(filepath.Join(dir, name+".png"), need(chromedp.Run(b.ctx(), chromedp.FullScreenshot(100)))(b.w), 0o644))
	}
	return b
}

// review checks the page as it is now on a phone and on a desktop.
func (b *browser) review(name string) *browser {
	b.w.Helper()
	for _, width := range []int{handset, desktop} {
		b.resize(width).expectAccessible().screenshot(fmt.Sprint(name, "-", width))
	}
	return b
}
