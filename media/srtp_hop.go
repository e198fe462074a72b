package media

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"strings"
	"sync"

	"github.com/pion/srtp/v3"
)

const (
	hopSuite = "AEAD_AES_256_GCM"
	// mostSources bounds the SSRCs in each direction of one hop.
	mostSources  = 1024
	replayWindow = 256
)

// HopKey is the master key and salt with which one end of a hop sends. It is drawn for one
// call, and travels in the SDP (RFC 4568), so that must be carried over TLS. The zero value
// is none.
type HopKey struct{ master [masterSize + saltSize]byte }

// NewHopKey returns a random key.
func NewHopKey() (k HopKey) {
	_, _ = rand.Read(k.master[:]) // documented never to fail
	return k
}

// String keeps the key out of logs.
func (HopKey) String() string { return "a hop key" }

// GoString is as String.
func (k HopKey) GoString() string { return k.String() }

// attribute returns the value of a=crypto.
func (k HopKey) attribute() string {
	return "1 " + hopSuite + " inline:" + base64.StdEncoding.EncodeToString(k.master[:])
}

// parseHopKey reads the value of a=crypto. One with an MKI or session parameters is not
// taken.
func parseHopKey(value string) (k HopKey) {
	words := strings.Fields(value)
	if len(words) != 3 || !strings.EqualFold(words[1], hopSuite) || strings.Count(words[2], ":") != 1 {
		return k
	}
	encoded, _, _ := strings.Cut(strings.TrimPrefix(words[2], "inline:"), "|")
	if master, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "=")); err == nil && len(master) == len(k.master) {
		copy(k.master[:], master)
	}
	return k
}

// Hop is the [Protection] between a client and its server.
type Hop struct{ out, in direction }

type direction struct {
	mu sync.Mutex
	*cipher
	// sources holds, for each SSRC, the speech that has been sealed for it.
	sources map[uint32]*source
}

type source struct {
	sealed Window
	begun  bool
}

var errTooManySources = errors.New("the call has had too many SSRCs")

// NewHop returns the protection of one end, from its key and the other end's.
func NewHop(own, theirs HopKey) (*Hop, error) {
	if own == (HopKey{}) || theirs == (HopKey{}) || own == theirs {
		return nil, errors.New("each end needs a key of its own")
	}
	out, err := newCipher(own.master[:])
	in, inErr := newCipher(theirs.master[:], srtp.SRTPReplayProtection(replayWindow), srtp.SRTCPReplayProtection(replayWindow))
	h := &Hop{}
	h.out.cipher, h.out.sources, h.in.cipher, h.in.sources = out, map[uint32]*source{}, in, map[uint32]*source{}
	return h, errors.Join(err, inErr)
}

func ssrcOf(lane Lane, packet []byte) uint32 {
	if lane == LaneSpeech {
		return binary.BigEndian.Uint32(packet[rtpHeaderSize-4:])
	}
	return binary.BigEndian.Uint32(packet[rtcpHeaderSize-4:])
}

// Seal protects a packet. A server seals what others have numbered, so a sequence number
// that has been used is refused: its nonce would be used twice.
func (h *Hop) Seal(lane Lane, dst, packet []byte) ([]byte, error) {
	d := &h.out
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(packet) < rtpHeaderSize {
		return nil, ErrNotAuthentic
	}
	ssrc := ssrcOf(lane, packet)
	if d.sources[ssrc] == nil {
		if len(d.sources) == mostSources {
			return nil, errTooManySources
		}
		d.sources[ssrc] = &source{}
	}
	if lane == LaneSpeech && !d.sources[ssrc].admit(binary.BigEndian.Uint16(packet[sequenceAt:])) {
		return nil, ErrReplayed
	}
	return d.seal(lane, dst, packet)
}

func (s *source) admit(sequence uint16) bool {
	if !s.begun {
		s.begun = true
		return s.sealed.Admit(1<<rolloverBy | uint64(sequence))
	}
	return s.sealed.Admit(s.sealed.highest + uint64(int16(sequence-uint16(s.sealed.highest))))
}

// Open checks and decrypts the other end's packet.
func (h *Hop) Open(lane Lane, dst, packet []byte) ([]byte, error) {
	d := &h.in
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(packet) < rtpHeaderSize {
		return nil, ErrNotAuthentic
	}
	ssrc := ssrcOf(lane, packet)
	_, known := d.sources[ssrc]
	if !known && len(d.sources) == mostSources {
		return nil, errTooManySources
	}
	plain, err := d.open(lane, dst, packet)
	if err != nil {
		return nil, ErrNotAuthentic
	}
	if !known {
		d.sources[ssrc] = nil
	}
	return plain, nil
}
