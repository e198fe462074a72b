package speech

import (
	"bytes"
	"errors"
	"testing"
	"time"
)

func TestDevicesCloseAfterTheHangTime(t *testing.T) {
	virtually(t, func(t *testing.T) {
		var c chain
		c.start(t, Options{HangTime: 3 * time.Second}, 0)
		time.Sleep(time.Minute)
		c.talkASecond(t)
		time.Sleep(2 * time.Second)
		c.talkASecond(t)
		for _, step := range []struct {
			wait time.Duration
			open int
		}{{2900 * time.Millisecond, 1}, {300 * time.Millisecond, 0}} {
			time.Sleep(step.wait)
			for name, card := range map[string]*card{"microphone": &c.mouth, "speaker": &c.ear} {
				if s := card.after(0); s.handles != step.open || s.opens != 2 {
					t.Errorf("%s at %v: %d open after %d openings, want %d after one at the start and one for both talks",
						name, now(), s.handles, s.opens, step.open)
				}
			}
		}
	})
}

func TestDevicesKeptOpenRunSendNothingAndComeBack(t *testing.T) {
	virtually(t, func(t *testing.T) {
		var c chain
		c.start(t, Options{HangTime: time.Second, KeepOpen: true}, 0)
		time.Sleep(10 * time.Second)
		for _, card := range []*card{&c.mouth, &c.ear} {
			if s := card.after(0); s.handles != 1 || s.frames < 499 {
				t.Errorf("%d open, and %d frames in 10 s", s.handles, s.frames)
			}
			card.change(func(s *cardState) { s.absent = true })
			time.Sleep(5 * time.Second)
			card.change(func(s *cardState) { s.absent = false })
			if s := card.after(2 * time.Second); s.handles != 1 {
				t.Error("the device was not opened again")
			}
			card.wantOneOutage(t)
		}
		pressed := now()
		c.talkASecond(t)
		c.ear.change(func(s *cardState) {
			if wait := s.marks[1000] - pressed; wait <= 0 || wait > 60*time.Millisecond {
				t.Errorf("the microphone was first heard %v after the press", wait)
			}
		})
	})
}

func TestAFailingDeviceIsReportedOnceAndPickedUp(t *testing.T) {
	for name, set := range map[string]func(*cardState, bool){
		"absent":            func(s *cardState, on bool) { s.absent = on },
		"opens but is dead": func(s *cardState, on bool) { s.broken = on },
	} {
		for when, atStart := range map[string]bool{"at start": true, "in mid-burst": false} {
			t.Run(name+" "+when, func(t *testing.T) {
				virtually(t, func(t *testing.T) {
					var c chain
					set(&c.mouth.cardState, atStart)
					set(&c.ear.cardState, atStart)
					c.start(t, Options{HangTime: time.Second}, 0)
					c.press()
					time.Sleep(time.Second)
					c.ear.change(func(s *cardState) { set(s, true) })
					c.speaker.Sound(ToneEmergency)
					time.Sleep(time.Second)
					c.mouth.change(func(s *cardState) { set(s, true) })
					for range 5 {
						if time.Sleep(50 * time.Millisecond); len(c.done) == 0 || !errors.Is(<-c.done, errUnplugged) {
							t.Fatal("the talk outlived its microphone")
						}
						time.Sleep(1500 * time.Millisecond)
						c.press()
					}
					time.Sleep(time.Second)
					if <-c.done == nil {
						t.Error("the last talk did not fail")
					}

					c.mouth.change(func(s *cardState) { set(s, false); s.voice = func(int) int16 { return 2000 } })
					c.ear.change(func(s *cardState) { set(s, false) })
					time.Sleep(1100 * time.Millisecond)
					c.mouth.wantOneOutage(t)
					c.ear.wantOneOutage(t)
					c.talkASecond(t)
					c.wantHeard(t, 2000)
				})
			})
		}
	}
}

func (c *chain) wantHeard(t *testing.T, mark int16) {
	t.Helper()
	c.ear.change(func(s *cardState) {
		if s.marks[mark] == 0 {
			t.Errorf("played %v, and no %d", s.marks, mark)
		}
	})
}

func TestASpeakerRepluggedInItsHangTimeLosesNothing(t *testing.T) {
	virtually(t, func(t *testing.T) {
		var c chain
		c.mouth.voice = func(n int) int16 { return int16(1000 + n) }
		c.start(t, Options{HangTime: time.Minute}, 0)
		c.ear.change(func(s *cardState) { s.generation++ })
		c.talkASecond(t)
		c.wantHeard(t, 1000)
		if reports := c.ear.after(0).reports; len(reports) > 0 {
			t.Errorf("reported %v", reports)
		}
	})
}

func TestGainSaturatesAndLevelsFollow(t *testing.T) {
	// -30.3 dB of full scale is half-way up a meter of 60 dB.
	for _, test := range []struct {
		gain, level int
		in, want    int16
	}{{0, 49, 1000, 1000}, {20, 83, 1000, 10000}, {-20, 16, 1000, 100}, {30, 100, 2000, 32767}, {30, 100, -2000, -32768}} {
		virtually(t, func(t *testing.T) {
			var c chain
			c.mouth.voice = func(int) int16 { return test.in }
			c.start(t, Options{}, test.gain)
			c.press()
			time.Sleep(time.Second + time.Millisecond)
			for _, level := range []int{c.voice.Level(), c.speaker.Level()} {
				if level > test.level+1 || level < test.level-4 {
					t.Errorf("%+v: a meter reads %d", test, level)
				}
			}
			if err := c.release(); err != nil {
				t.Error(err)
			}
			c.wantHeard(t, test.want)
			if time.Sleep(time.Second); c.voice.Level() != 0 || c.speaker.Level() != 0 {
				t.Errorf("at rest the meters read %d and %d", c.voice.Level(), c.speaker.Level())
			}
		})
	}
}

func TestDriftAndStallsLeaveNoLastingDelay(t *testing.T) {
	stall := func(s *cardState) { s.stall = time.Second }
	buffered := func(s *cardState) { s.stall, s.buffers = time.Second, true }
	drift := func(ppm int) func(*cardState) { return func(s *cardState) { s.ppm = ppm } }
	// Left alone, 200 ppm for three minutes would add 36 ms.
	const long, short = 3 * time.Minute, 6 * time.Second
	for name, test := range map[string]struct {
		mouth, ear func(*cardState)
		// deaf is how long packets wait in the socket.
		deaf, lasts time.Duration
	}{
		"fast microphone":           {drift(200), drift(0), 0, long},
		"slow microphone":           {drift(-200), drift(0), 0, long},
		"fast speaker":              {drift(0), drift(200), 0, long},
		"slow speaker":              {drift(0), drift(-200), 0, long},
		"stalled microphone":        {stall, drift(0), 0, short},
		"stalled speaker":           {drift(0), stall, 0, short},
		"stopped talking process":   {buffered, drift(0), 0, short},
		"stopped listening process": {drift(0), stall, time.Second, short},
	} {
		virtually(t, func(t *testing.T) {
			var c chain
			// A second of speech, each frame with a mark of its own, then a pause of 400 ms.
			c.mouth.voice = func(n int) int16 {
				if n%70 >= 50 {
					return 0
				}
				return int16(1000 + n)
			}
			c.start(t, Options{}, 0)
			var socket [][]byte
			c.deliver = func(p []byte) {
				if socket = append(socket, bytes.Clone(p)); now() < time.Second || now() > time.Second+test.deaf {
					for _, p := range socket {
						c.inlet.Push(p)
					}
					socket = nil
				}
			}
			c.press()
			time.Sleep(time.Second)
			c.mouth.change(test.mouth)
			c.ear.change(test.ear)
			time.Sleep(test.lasts)
			if err := c.release(); err != nil {
				t.Error(err)
			}
			mouth, ear := c.mouth.after(time.Minute), c.ear.after(0)
			var last int16
			for mark := range mouth.marks {
				if last = max(last, mark); ear.marks[mark] == 0 {
					t.Errorf("%s: frame %d was not played", name, mark-1000)
				}
			}
			// 20 ms to fill a frame, 10 ms of buffer, and about a frame to spare.
			delay := ear.marks[last] - mouth.marks[last]
			if t.Logf("%s: %v from mouth to ear", name, delay); delay > 55*time.Millisecond {
				t.Errorf("%s: the delay lasts", name)
			}
		})
	}
}

func TestTheSpeakersBufferAbsorbsLatenessAndLossIsConcealedInTime(t *testing.T) {
	virtually(t, func(t *testing.T) {
		const lost, late = 20, 40
		var c chain
		c.ear.lead = 15 * time.Millisecond
		c.mouth.voice = func(n int) int16 { return int16(1000 + n) }
		c.start(t, Options{}, 0)
		sent := 0
		c.deliver = func(p []byte) {
			switch sent++; sent {
			case late:
				p = bytes.Clone(p)
				time.AfterFunc(9*time.Millisecond, func() { c.inlet.Push(p) })
			case lost:
			default:
				c.inlet.Push(p)
			}
		}
		c.press()
		time.Sleep(time.Second)
		stats := c.inlet.Stats()
		if err := c.release(); err != nil {
			t.Error(err)
		}
		mouth, ear := c.mouth.after(time.Second), c.ear.after(0)
		// The speaker asks 5 ms before each packet comes. It is dry only at the start.
		if delay := ear.marks[1045] - mouth.marks[1045]; delay != 30*time.Millisecond || stats.Concealed != 1 || ear.underruns != 1 {
			t.Errorf("%v from mouth to ear, %d frames concealed and %d starts; want 30ms, 1 and 1", delay, stats.Concealed, ear.underruns)
		}
	})
}

func TestDelayOfLessThanAFrameIsShedInAPause(t *testing.T) {
	virtually(t, func(t *testing.T) {
		var c chain
		c.mouth.voice = func(n int) int16 {
			if n/20 == 1 {
				return 0
			}
			return int16(1000 + n)
		}
		c.start(t, Options{}, 0)
		c.press()
		time.Sleep(105 * time.Millisecond)
		c.ear.change(func(s *cardState) { s.stall = 13 * time.Millisecond })
		time.Sleep(time.Second)
		if err := c.release(); err != nil {
			t.Error(err)
		}
		mouth, ear := c.mouth.after(time.Second), c.ear.after(0)
		for mark, want := range map[int16]int64{1001: 30, 1019: 43, 1040: 33} {
			if got := ear.marks[mark] - mouth.marks[mark]; got != time.Duration(want)*time.Millisecond {
				t.Errorf("frame %d took %v from mouth to ear, want %d ms", mark-1000, got, want)
			}
		}
	})
}
