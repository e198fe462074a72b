package media

import (
	"encoding/binary"
	"sync"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"
)

// Protection turns one call's RTP and RTCP into SRTP and SRTCP with AES-256-GCM (RFC 7714),
// and back. Each method overwrites dst, which must not overlap the packet. It is safe for
// concurrent use.
type Protection interface {
	Seal(lane Lane, dst, packet []byte) ([]byte, error)
	Open(lane Lane, dst, packet []byte) ([]byte, error)
}

const (
	profile                = srtp.ProtectionProfileAeadAes256Gcm
	masterSize, saltSize   = 32, 12
	tagSize, counterSize   = 16, 4
	rtcpHeaderSize         = 8
	mkiSize                = len(KeyID{}) + len(StreamID{})
	srtcpIndexMask         = 1<<31 - 1
	mostOpenStreams        = 64
	rolloverInEveryPacket  = 1
	sequenceAt, rolloverBy = 2, 16
)

// cipher is one SRTP context, with the room that spares it allocations.
type cipher struct {
	*srtp.Context
	rtp  rtp.Header
	rtcp rtcp.Header
}

func newCipher(master []byte, options ...srtp.ContextOption) (*cipher, error) {
	c, err := srtp.CreateContext(master[:masterSize], master[masterSize:], profile, options...)
	return &cipher{Context: c}, err
}

func (c *cipher) seal(lane Lane, dst, packet []byte) ([]byte, error) {
	if lane == LaneSpeech {
		return c.EncryptRTP(dst, packet, &c.rtp)
	}
	return c.EncryptRTCP(dst, packet, &c.rtcp)
}

func (c *cipher) open(lane Lane, dst, packet []byte) ([]byte, error) {
	if lane == LaneSpeech {
		return c.DecryptRTP(dst, packet, &c.rtp)
	}
	return c.DecryptRTCP(dst, packet, &c.rtcp)
}

// Keyed is the [Protection] of a call under a shared key.
//
// Many senders hold that key, and none can know what the others have sent. So each stream
// has a master key of its own, derived from the shared key and a random [StreamID], and
// every packet names both in its MKI. It also carries its rollover counter (RFC 4771), so a
// listener can begin at any packet.
type Keyed struct {
	keys    Keyring
	replays *Replays

	sending sync.Mutex
	own     *cipher

	opening sync.Mutex
	others  map[[mkiSize]byte]*cipher
}

// NewKeyed returns the protection of one call. replays is shared by all of a radio's.
func NewKeyed(keys Keyring, replays *Replays) *Keyed {
	return &Keyed{keys: keys, replays: replays, others: map[[mkiSize]byte]*cipher{}}
}

// NewStream has what is sealed from now on begin another stream. It must be called before
// an SSRC or a sequence number can be used again.
func (k *Keyed) NewStream() {
	k.sending.Lock()
	defer k.sending.Unlock()
	k.own = nil
}

func (k *Keyed) cipherFor(key Key, stream StreamID) (*cipher, error) {
	id := key.ID()
	return newCipher(key.Derive("srtp "+string(stream[:])+k.keys.Scope, masterSize+saltSize),
		srtp.MasterKeyIndicator(append(id[:], stream[:]...)), srtp.RolloverCounterCarryingTransform(srtp.RCCMode3, rolloverInEveryPacket))
}

// Seal protects a packet of ours.
func (k *Keyed) Seal(lane Lane, dst, packet []byte) ([]byte, error) {
	k.sending.Lock()
	defer k.sending.Unlock()
	if k.own == nil {
		own, err := k.cipherFor(k.keys.Current, k.replays.NewStream())
		if err != nil {
			return nil, err
		}
		k.own = own
	}
	return k.own.seal(lane, dst, packet)
}

// Open checks and decrypts another sender's packet. Only an authentic one is remembered.
func (k *Keyed) Open(lane Lane, dst, packet []byte) ([]byte, error) {
	if len(packet) < rtpHeaderSize+tagSize+mkiSize+counterSize {
		return nil, ErrUnknownKey
	}
	// SRTP ends in the MKI and the rollover counter, and SRTCP in its index and the MKI.
	trailer := packet[len(packet)-mkiSize-counterSize:]
	mki, index := [mkiSize]byte(trailer[counterSize:]), uint64(binary.BigEndian.Uint32(trailer)&srtcpIndexMask)
	if lane == LaneSpeech {
		mki = [mkiSize]byte(trailer)
		index = uint64(binary.BigEndian.Uint32(trailer[mkiSize:]))<<rolloverBy | uint64(binary.BigEndian.Uint16(packet[sequenceAt:]))
	}
	key, known := k.keys.Find(KeyID(mki[:]))
	if !known {
		return nil, ErrUnknownKey
	}
	stream := StreamID(mki[len(KeyID{}):])
	plain, err := k.open(key, stream, mki, lane, dst, packet)
	switch {
	case err != nil:
		return nil, ErrNotAuthentic
	case !k.replays.Admit(stream, lane, index):
		return nil, ErrReplayed
	}
	return plain, nil
}

func (k *Keyed) open(key Key, stream StreamID, mki [mkiSize]byte, lane Lane, dst, packet []byte) (plain []byte, err error) {
	k.opening.Lock()
	defer k.opening.Unlock()
	if c := k.others[mki]; c != nil {
		return c.open(lane, dst, packet)
	}
	c, err := k.cipherFor(key, stream)
	if err == nil {
		plain, err = c.open(lane, dst, packet)
	}
	if err != nil {
		return nil, err
	}
	if len(k.others) == mostOpenStreams {
		clear(k.others) // they can be derived again
	}
	k.others[mki] = c
	return plain, nil
}

// Unkeyed is the [Protection] of a call in clear whose ports also carry SRTP under these
// keys. It refuses that, which would be played as loud noise.
type Unkeyed [2]KeyID

// Seal copies the packet.
func (Unkeyed) Seal(_ Lane, dst, packet []byte) ([]byte, error) {
	return append(dst[:0], packet...), nil
}

// Open copies the packet, unless it is under one of the keys.
func (u Unkeyed) Open(lane Lane, dst, packet []byte) ([]byte, error) {
	at := len(packet) - mkiSize
	if lane == LaneSpeech {
		at -= counterSize
	}
	if at >= rtpHeaderSize+tagSize && (KeyID(packet[at:]) == u[0] || KeyID(packet[at:]) == u[1]) {
		return nil, ErrUnknownKey
	}
	return append(dst[:0], packet...), nil
}
