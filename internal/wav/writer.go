package wav

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"syscall"
)

// maxData keeps the whole file, and so both size fields, within 32 bits.
const maxData = math.MaxUint32 - headerSize

// ErrFull is returned by a Write that would take a file past 4 GiB.
var ErrFull = errors.New("the file has reached the WAV format's limit of 4 GiB (37 hours): move it away and start another")

// storage is what a Writer needs of a file.
type storage interface {
	io.WriterAt
	io.Closer
	Truncate(size int64) error
}

// Writer records 16 kHz mono speech in a file that is valid at every moment:
// samples are stored before the header that counts them, so a crash or a full
// disk costs at most the Write in progress. It is not safe for concurrent use.
type Writer struct {
	file storage
	size int64 // octets of samples that the header counts
	buf  []byte
}

// Create makes path a WAV file with no samples, replacing what it held.
func Create(path string) (*Writer, error) {
	// O_TRUNC would leave an old file without a header for a moment. Without
	// O_NONBLOCK, opening a named pipe would wait for its reader.
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|syscall.O_NONBLOCK, 0o640)
	if err != nil {
		return nil, fmt.Errorf("%w: name a file in a directory that this user can write to", err)
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		_ = f.Close()
		return nil, fmt.Errorf("%q is not a regular file: name one, since a WAV header has to be rewritten", path)
	}
	w := &Writer{file: f}
	if err = w.writeHeader(0); err == nil {
		err = f.Truncate(headerSize)
	}
	if err != nil {
		_ = f.Close()
		if info.Size() == 0 {
			_ = os.Remove(path) // no file is better than an invalid one
		}
		return nil, diskError(err)
	}
	return w, nil
}

// Write appends all of pcm, or none of it.
func (w *Writer) Write(pcm []int16) error {
	size := w.size + int64(len(pcm))*sampleSize
	if size > maxData {
		return ErrFull
	}
	w.buf = appendSamples(w.buf[:0], pcm)
	_, err := w.file.WriteAt(w.buf, headerSize+w.size)
	if err == nil {
		err = w.writeHeader(uint32(size))
	}
	if err != nil {
		// The file is valid even if this fails: the header leaves the scrap out.
		_ = w.file.Truncate(headerSize + w.size)
		return diskError(err)
	}
	w.size = size
	return nil
}

// Close closes the file, which is already complete.
func (w *Writer) Close() error {
	if err := w.file.Close(); err != nil {
		return diskError(err)
	}
	return nil
}

// writeHeader changes both sizes in one system call, so that they always agree.
func (w *Writer) writeHeader(dataSize uint32) error {
	w.buf = appendHeader(w.buf[:0], dataSize)
	_, err := w.file.WriteAt(w.buf, 0)
	return err
}

func diskError(err error) error {
	return fmt.Errorf("%w: free some space or choose another disk", err)
}
