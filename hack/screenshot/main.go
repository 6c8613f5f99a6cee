//go:build browser

// Screenshot writes a picture of the top of a report, down to the end of its first set.
//
//	go run -tags browser ./hack/screenshot report.html report.png
package main

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"log"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/chromedp/chromedp"

	"rtfit.dev/rtfit/hack/browser"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: screenshot REPORT.html PICTURE.png")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(page, output string) error {
	shot, err := capture(page)
	if err != nil {
		return err
	}
	picture, err := png.Decode(bytes.NewReader(shot))
	if err != nil {
		return err
	}
	var small bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&small, paletted(picture)); err != nil {
		return err
	}
	return os.WriteFile(output, small.Bytes(), 0o666)
}

func capture(page string) ([]byte, error) {
	const width, scale = 1180, 1.5
	path, err := filepath.Abs(page)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	ctx, stop, err := browser.Start(ctx)
	if err != nil {
		return nil, err
	}
	defer stop()

	address := url.URL{Scheme: "file", Path: path}
	if err := chromedp.Do(ctx, browser.Prefer(browser.Light), chromedp.EmulateViewport(width, 800), chromedp.Navigate(address.String())); err != nil {
		return nil, err
	}
	height, err := chromedp.Run(ctx, chromedp.Evaluate[int64](`
		document.documentElement.style.overflow = "hidden";
		Math.round(document.querySelector(".set").getBoundingClientRect().bottom) + 15`))
	if err != nil {
		return nil, err
	}
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(width, height, chromedp.EmulateScale(scale))); err != nil {
		return nil, err
	}
	return chromedp.Run(ctx, chromedp.CaptureScreenshot())
}

// paletted keeps the 256 commonest colours, which more than halves the file. Near shades count as one.
func paletted(picture image.Image) image.Image {
	bounds := picture.Bounds()
	counts := map[color.RGBA]int{}
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			counts[color.RGBAModel.Convert(picture.At(x, y)).(color.RGBA)]++
		}
	}
	var palette color.Palette
	taken := map[color.RGBA]bool{}
	for _, c := range slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	}) {
		if shade := (color.RGBA{R: c.R / 8, G: c.G / 8, B: c.B / 8}); !taken[shade] && len(palette) < 256 {
			palette, taken[shade] = append(palette, c), true
		}
	}
	result := image.NewPaletted(bounds, palette)
	draw.Draw(result, bounds, picture, bounds.Min, draw.Src)
	return result
}
