package audio

import "github.com/zaf/g711"

// FromALaw decodes G.711 A-law.
func FromALaw(alaw []byte) PCM {
	pcm := make(PCM, len(alaw))
	for i, sample := range alaw {
		pcm[i] = g711.DecodeAlawFrame(sample)
	}
	return pcm
}
