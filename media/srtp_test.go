package media

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"
)

// The protected packets were made with Python's cryptography package, from RFC 3711, RFC
// 7714 and docs/security.md. The key's octets count from 0, and the stream ID's from 0xa0.
const (
	vectorKey    = "monpd-key-1 AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="
	vectorHopKey = "1 AEAD_AES_256_GCM inline:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8gISIjJCUmJygpKis="
	vectorScope  = "group sip:fire@example.org"
)

var (
	plainPackets = [lanes][]byte{unhexed("80601234000000a011223344737065656368"), unhexed("84cc0002112233444d435054")}
	// The rollover counter is 3, and the SRTCP index 7.
	keyedPackets = [lanes][]byte{
		unhexed("80601234000000a01122334477a11cd47f275379e3088fe136c8cf2aaf37ced346090e615952a0a1a2a3a4a5a6a7a8a9aaab00000003"),
		unhexed("84cc0002112233448b1b23e56e0d7a9a5435e63df862a765e3eeea75800000070e615952a0a1a2a3a4a5a6a7a8a9aaab"),
	}
	hopPackets = [lanes][]byte{
		unhexed("80601234000000a0112233448be18440d6871888a9f58d401e05a757826ec38eaa37"),
		unhexed("84cc000211223344eba7467df5a196292d5074353c7dbe654128313680000001"),
	}
)

func vectorKeys(t testing.TB) Keyring {
	t.Helper()
	key, err := ParseKey(vectorKey)
	if err != nil {
		t.Fatal(err)
	}
	return Keyring{Scope: vectorScope, Current: key}
}

func sealed(t *testing.T, p Protection, lane Lane, packet []byte) []byte {
	t.Helper()
	out, err := p.Seal(lane, nil, packet)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func wantOpened(t *testing.T, p Protection, lane Lane, packet, want []byte, wantErr error) {
	t.Helper()
	if got, err := p.Open(lane, nil, packet); !errors.Is(err, wantErr) || !bytes.Equal(got, want) {
		t.Errorf("opening %x gives %x, %v; want %x, %v", packet, got, err, want, wantErr)
	}
}

func numbered(sequence uint16) []byte {
	packet := bytes.Clone(plainPackets[LaneSpeech])
	binary.BigEndian.PutUint16(packet[2:], sequence)
	return packet
}

func TestKeyedOpensAnOutsidePacketOnce(t *testing.T) {
	replays := &Replays{}
	for lane := range lanes {
		wantOpened(t, NewKeyed(vectorKeys(t), replays), lane, keyedPackets[lane], plainPackets[lane], nil)
		// A later call of the same radio remembers it.
		wantOpened(t, NewKeyed(vectorKeys(t), replays), lane, keyedPackets[lane], nil, ErrReplayed)
	}
}

func TestKeyedRefusesEveryChangedBit(t *testing.T) {
	k := NewKeyed(vectorKeys(t), &Replays{})
	for lane := range lanes {
		for bit := range 8 * len(keyedPackets[lane]) {
			packet := bytes.Clone(keyedPackets[lane])
			packet[bit/8] ^= 1 << (bit % 8)
			if got, err := k.Open(lane, nil, packet); err == nil {
				t.Errorf("lane %d with bit %d changed opens as %x", lane, bit, got)
			}
		}
		wantOpened(t, k, lane, plainPackets[lane], nil, ErrUnknownKey)
		// None of the forgeries has used up its index.
		wantOpened(t, k, lane, keyedPackets[lane], plainPackets[lane], nil)
	}
}

func TestKeysAndScopes(t *testing.T) {
	ours := vectorKeys(t).Current
	for _, c := range []struct {
		keys Keyring
		err  error
	}{
		{Keyring{vectorScope, NewKey(), ours}, nil},
		{Keyring{vectorScope, NewKey(), NewKey()}, ErrUnknownKey},
		{Keyring{"group sip:medic@example.org", ours, Key{}}, ErrNotAuthentic},
	} {
		if _, err := NewKeyed(c.keys, &Replays{}).Open(LaneSpeech, nil, keyedPackets[LaneSpeech]); !errors.Is(err, c.err) {
			t.Errorf("%v: got %v, want %v", c.keys, err, c.err)
		}
	}
}

func TestTheSamePacketIsNeverSealedAlike(t *testing.T) {
	seen := map[string]bool{}
	for range 20 { // restarts, or other senders
		k := NewKeyed(vectorKeys(t), &Replays{})
		for range 3 { // calls
			k.NewStream()
			text := string(sealed(t, k, LaneSpeech, numbered(1))[rtpHeaderSize:][:6])
			if seen[text] || text == "speech" {
				t.Fatalf("%x was sent before, or is in clear", text)
			}
			seen[text] = true
		}
	}
}

func TestLateEntryAfterASequenceWrap(t *testing.T) {
	talker := NewKeyed(vectorKeys(t), &Replays{})
	var last []byte
	for n := 60000; n < 3<<16; n += 1000 {
		last = sealed(t, talker, LaneSpeech, numbered(uint16(n)))
	}
	if rollovers := binary.BigEndian.Uint32(last[len(last)-4:]); rollovers != 2 {
		t.Errorf("the packet names %d rollovers, want 2", rollovers)
	}
	wantOpened(t, NewKeyed(vectorKeys(t), &Replays{}), LaneSpeech, last, numbered(196000-2<<16), nil)
	wantOpened(t, talker, LaneSpeech, last, nil, ErrReplayed)
}

func TestReplaysTakesReorderingAndStaysBounded(t *testing.T) {
	var r Replays
	for _, c := range []struct {
		index uint64
		fresh bool
	}{{100, true}, {102, true}, {101, true}, {101, false}, {39, true}, {38, false}, {1000, true}, {102, false}} {
		if got := r.Admit(StreamID{1}, LaneSpeech, c.index); got != c.fresh {
			t.Errorf("index %d: new is %v", c.index, got)
		}
	}
	for n := range 3 * MostStreams {
		r.Admit(StreamID{2, byte(n), byte(n >> 8)}, LaneSpeech, 1)
		if n%1000 == 0 && r.Admit(StreamID{1}, LaneSpeech, 1000) {
			t.Fatal("a stream in use was forgotten")
		}
	}
	if n := len(r.recent) + len(r.older); n > MostStreams {
		t.Errorf("%d streams are remembered", n)
	}
	if n := r.Forgotten(); n < 2*MostStreams || n > 3*MostStreams-MostStreams/2 {
		t.Errorf("%d streams count as forgotten, of %d", n, 3*MostStreams)
	}
}

func TestHopMatchesAnOutsideTool(t *testing.T) {
	key, other := parseHopKey(vectorHopKey), NewHopKey()
	if key.attribute() != vectorHopKey {
		t.Errorf("the key is written as %q", key.attribute())
	}
	sender, err := NewHop(key, other)
	receiver, err2 := NewHop(other, key)
	if err = errors.Join(err, err2); err != nil {
		t.Fatal(err)
	}
	for lane := range lanes {
		if got := sealed(t, sender, lane, plainPackets[lane]); !bytes.Equal(got, hopPackets[lane]) {
			t.Errorf("sealed as %x, want %x", got, hopPackets[lane])
		}
		wantOpened(t, receiver, lane, hopPackets[lane], plainPackets[lane], nil)
		wantOpened(t, receiver, lane, hopPackets[lane], nil, ErrNotAuthentic)
	}
	if _, err := sender.Seal(LaneSpeech, nil, append(numbered(0x1234), '!')); !errors.Is(err, ErrReplayed) {
		t.Errorf("sealing a used sequence number gives %v", err)
	}
	if _, err := NewHop(key, key); err == nil {
		t.Error("both ends may send with one key")
	}
}

func TestKeysDoNotPrint(t *testing.T) {
	keys, session := vectorKeys(t), Session{Key: parseHopKey(vectorHopKey)}
	text := fmt.Sprintf("%v %+v %#v %+v %#v", keys, keys, keys, session, session)
	if !strings.Contains(text, "0e615952") || strings.Contains(text, "29 30 31") || strings.Contains(text, "0x1e, 0x1f") {
		t.Errorf("printed as %s", text)
	}
	if _, err := ParseKey(vectorKey[:30]); err == nil || strings.Contains(err.Error(), "AAEC") {
		t.Errorf("half a key gives %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	for lane := range lanes {
		f.Add(keyedPackets[lane], lane == LaneSpeech)
		f.Add(hopPackets[lane], lane == LaneSpeech)
	}
	keys, key := vectorKeys(f), parseHopKey(vectorHopKey)
	f.Fuzz(func(t *testing.T, packet []byte, speech bool) {
		lane := LaneControl
		if speech {
			lane = LaneSpeech
		}
		if _, err := NewKeyed(keys, &Replays{}).Open(lane, nil, packet); (err == nil) != bytes.Equal(packet, keyedPackets[lane]) {
			t.Errorf("shared key: %v", err)
		}
		hop, _ := NewHop(NewHopKey(), key)
		if _, err := hop.Open(lane, nil, packet); (err == nil) != bytes.Equal(packet, hopPackets[lane]) {
			t.Errorf("hop: %v", err)
		}
	})
}
