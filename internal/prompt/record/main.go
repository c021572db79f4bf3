// Record speaks the prompts with espeak-ng into the recordings directory, and
// notes in script.txt what each file says. It is run by go generate.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/zaf/g711"

	"tocsin/internal/prompt"
	"tocsin/media/speech"
)

func main() {
	if err := record("recordings"); err != nil {
		log.Fatal(err)
	}
}

func record(dir string) error {
	speaker, err := speech.New(speech.Options{})
	if err != nil {
		return err
	}
	var script []byte
	for _, line := range prompt.Script() {
		pcm, err := speaker.Render(context.Background(), line.Language, line.Text)
		if err != nil {
			return fmt.Errorf("%s: %w", line.File, err)
		}
		alaw := make([]byte, len(pcm))
		for i, sample := range pcm {
			alaw[i] = g711.EncodeAlawFrame(sample)
		}
		if err := os.WriteFile(filepath.Join(dir, line.File), alaw, 0o644); err != nil {
			return err
		}
		script = fmt.Appendf(script, "%s\t%s\n", line.File, line.Text)
	}
	return os.WriteFile(filepath.Join(dir, "script.txt"), script, 0o644)
}
