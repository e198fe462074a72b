package wav

import (
	"encoding/binary"

	"github.com/monpd/monpd/media"
)

const (
	headerSize = 44
	sampleSize = 2
)

// Encode returns 16 kHz mono speech, of less than 4 GiB, as a WAV file.
func Encode(pcm []int16) []byte {
	size := len(pcm) * sampleSize
	return appendSamples(appendHeader(make([]byte, 0, headerSize+size), uint32(size)), pcm)
}

func appendHeader(b []byte, dataSize uint32) []byte {
	le := binary.LittleEndian
	b = append(b, "RIFF"...)
	b = le.AppendUint32(b, headerSize-chunkHeaderSize+dataSize)
	b = append(b, "WAVEfmt "...)
	b = le.AppendUint32(b, basicFormatSize)
	b = le.AppendUint16(b, tagPCM)
	b = le.AppendUint16(b, 1) // channels
	b = le.AppendUint32(b, media.SampleRate)
	b = le.AppendUint32(b, media.SampleRate*sampleSize)
	b = le.AppendUint16(b, sampleSize)
	b = le.AppendUint16(b, 8*sampleSize)
	b = append(b, "data"...)
	return le.AppendUint32(b, dataSize)
}

func appendSamples(b []byte, pcm []int16) []byte {
	for _, s := range pcm {
		b = binary.LittleEndian.AppendUint16(b, uint16(s))
	}
	return b
}
