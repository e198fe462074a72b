package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/monpd/monpd/media"
)

// oneOf returns a parser for the names of values, in any letter case.
func oneOf[V fmt.Stringer](values ...V) func(string) (V, error) {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = strings.ToLower(v.String())
	}
	return func(s string) (v V, err error) {
		i := slices.Index(names, strings.ToLower(s))
		if i < 0 {
			return v, notOneOf(s, names)
		}
		return values[i], nil
	}
}

// either returns a parser for two words, the second of which means true.
func either(no, yes string) func(string) (bool, error) {
	return func(s string) (bool, error) {
		if !strings.EqualFold(s, no) && !strings.EqualFold(s, yes) {
			return false, notOneOf(s, []string{no, yes})
		}
		return strings.EqualFold(s, yes), nil
	}
}

func parseBool(s string) (bool, error) {
	switch strings.ToLower(s) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, notOneOf(s, []string{"true", "false"})
}

// between returns a parser for decimal numbers in a range.
func between[N uint8 | uint16 | int](least, most N) func(string) (N, error) {
	return func(s string) (N, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < int(least) || n > int(most) {
			return 0, fmt.Errorf("must be a whole number from %d to %d, not %.60q", least, most, s)
		}
		return N(n), nil
	}
}

// numberAndUnit reports whether words are like "150" and "ms".
func numberAndUnit(words []string) bool {
	return len(words) == 2 && strings.IndexFunc(words[1], unicode.IsDigit) < 0
}

func parseDuration(s string) (time.Duration, error) {
	text := strings.ToLower(s)
	if words := strings.Fields(text); numberAndUnit(words) {
		text = words[0] + words[1]
	}
	d, err := time.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf(`must be a time with its unit, such as "40ms" or "1.5s", not %.60q`, s)
	}
	return d, nil
}

func parsePacketTime(s string) (time.Duration, error) {
	const most = media.MaxPacketSamples / media.FrameSamples * media.FrameDuration
	d, err := parseDuration(s)
	if err == nil && (d <= 0 || d > most || d%media.FrameDuration != 0) {
		err = fmt.Errorf("must be a multiple of %v up to %v, not %v", media.FrameDuration, most, d)
	}
	return d, err
}

func parseInterface(s string) (string, error) {
	if !isWord(s) || strings.Contains(s, "/") {
		return "", fmt.Errorf(`%.60q is not an interface name: "ip link" lists them`, s)
	}
	return s, nil
}

func parseSocket(s string) (string, error) {
	const most = 107 // sun_path, less its terminator
	switch {
	case s == "" || len(s) > most:
		return "", fmt.Errorf("must be a path of 1 to %d octets, not %d", most, len(s))
	case s[0] == '@' || strings.ContainsRune(s, 0):
		return "", fmt.Errorf("%q is not a file, so no permissions would guard it: give a path", s)
	}
	return s, nil
}

func parseOrganization(value string) (string, error) {
	const longest = 255
	if value == "" || len(value) > longest || strings.ContainsFunc(value, unicode.IsControl) {
		return "", fmt.Errorf("must be 1 to %d octets of text on one line", longest)
	}
	return value, nil
}

func parsePath(value string) (string, error) {
	if value == "" || strings.ContainsRune(value, 0) {
		return "", errors.New("must be the path of a file")
	}
	return value, nil
}

// withPort returns a parser for a host name or an address, with a port or without.
func withPort(usual string) func(string) (string, error) {
	return func(value string) (string, error) {
		host, port, err := net.SplitHostPort(value)
		if err != nil {
			host, port = strings.Trim(value, "[]"), usual
		}
		if _, notSwitch := parseBool(value); notSwitch == nil {
			return "", fmt.Errorf("takes a host, such as \"localhost\", and not %s; leave it out for none", value)
		}
		_, notAddress := netip.ParseAddr(host)
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || notAddress != nil && !hostName.MatchString(host) {
			return "", fmt.Errorf("%q is not a host with an optional port, such as \"localhost:%s\"", value, usual)
		}
		return net.JoinHostPort(host, port), nil
	}
}

// hostName lets a label begin with a digit (RFC 1123, 2.1), but takes no bare number or
// mistyped address for a name.
var hostName = regexp.MustCompile(`^([0-9][A-Za-z0-9_-]*\.)*[A-Za-z][A-Za-z0-9._-]*$`)

// lasting returns a parser for times in a range.
func lasting(least, most time.Duration) func(string) (time.Duration, error) {
	return func(s string) (time.Duration, error) {
		d, err := parseDuration(s)
		if err == nil && (d < least || d > most) {
			err = fmt.Errorf("must be from %v to %v, not %v", least, most, d)
		}
		return d, err
	}
}

// parseWait reads a duration that may be zero.
func parseWait(value string) (time.Duration, error) { return lasting(0, 30*24*time.Hour)(value) }
